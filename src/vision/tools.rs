//! What the caller lends to slow work: a memory, and a way to stop it.

use super::models::Model;
use super::networks::Input;
use crate::Result;
use sha2::{Digest, Sha256};

/// Keeps what the large networks gave, by a hash of the model and its input. It may forget anything.
pub trait Memory: Sync {
    fn recall(&self, key: &str) -> Option<Vec<Vec<f32>>>;
    fn keep(&self, key: &str, outputs: &[Vec<f32>]);
}

pub struct Tools<'a> {
    pub memory: Option<&'a dyn Memory>,
    /// Called after each slow step. Its error ends the work.
    pub step_done: &'a (dyn Fn() -> Result<()> + Sync),
}

impl Tools<'_> {
    pub(super) fn run(&self, model: &Model, input: Input) -> Result<Vec<Vec<f32>>> {
        let hasher = Sha256::new().chain_update(format!("{} {} {:?}", model.hash, model.outputs, input.shape));
        let key = crate::text::hex(&hasher.chain_update(bytemuck::cast_slice::<_, u8>(&input.values)).finalize());
        let outputs = match self.memory.and_then(|memory| memory.recall(&key)) {
            Some(outputs) => outputs,
            None => {
                let outputs = model.network()?.run(input)?;
                self.memory.inspect(|memory| memory.keep(&key, &outputs));
                outputs
            }
        };
        (self.step_done)()?;
        Ok(outputs)
    }
}
