//! `warpline effects`.

use super::print;
use super::reference::explain;
use crate::project::effects::{declaration_json, declarations_json};
use crate::warp::Edge;
use crate::warp::effects::{self, Declaration, MASK};
use crate::{Error, Result};

#[derive(clap::Args)]
pub struct Arguments {
    /// The effect to describe
    #[arg(value_name = "TYPE")]
    name: Option<String>,
    /// Print the declarations as JSON
    #[arg(long)]
    json: bool,
    /// Print the reference page
    #[arg(long, hide = true)]
    markdown: bool,
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        if self.markdown {
            return print(super::reference::effects_page().trim_end());
        }
        let effect = self.name.as_deref().map(effects::find).transpose().map_err(Error::wrong_call)?;
        match (effect, self.json) {
            (Some(effect), true) => print(format_args!("{:#}", declaration_json(effect))),
            (None, true) => print(format_args!("{:#}", declarations_json())),
            (Some(effect), false) => describe(effect),
            (None, false) => effects::ALL.iter().try_for_each(|one| print(format_args!("{:14}{}", one.name, one.help))),
        }
    }
}

fn describe(effect: &Declaration) -> Result<()> {
    print(format_args!("{}: {}\n", effect.name, effect.help))?;
    let row = |name: &str, kind: &str, default: &str, help: &str| {
        print(format_args!("  {name:12} {kind:19} {default:16} {help}"))
    };
    row("PARAMETER", "KIND", "DEFAULT", "")?;
    for parameter in effect.parameters {
        row(parameter.name, parameter.kind.name(), parameter.default.describe(), &explain(parameter))?;
    }
    let edges: Vec<&str> = Edge::NAMES.iter().map(|(name, _)| *name).collect();
    if let Some(edge) = effect.edge() {
        row("edge", "choice", edge.name(), &format!("What lies outside the canvas: {}", edges.join(", ")))?;
    }
    if !effect.is_of_the_source() {
        row(
            "mask",
            "shape or table",
            "none",
            &format!("The part that it keeps to. Its keys are {}", MASK.keys().join(", ")),
        )?;
    }
    print(format_args!("\nwarpline apply in.png -o out.png --effect '{} {}'", effect.name, effect.example))
}
