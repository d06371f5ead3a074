//! What the caller lends to slow work: a cache, and a way to stop it.

use super::models::Model;
use super::networks::Input;
use crate::Result;
use sha2::{Digest, Sha256};
use std::any::TypeId;

/// Keeps what the large networks gave, by a hash of all that it depends on. It may forget anything.
pub trait Memory: Sync {
    fn recall(&self, key: &str) -> Option<Vec<Vec<f32>>>;
    fn keep(&self, key: &str, outputs: &[Vec<f32>]);
}

pub struct Tools<'a> {
    pub memory: Option<&'a dyn Memory>,
    /// Called after each slow step. Its error ends the work.
    pub step_done: &'a (dyn Fn() -> Result<()> + Sync),
}

/// `converter` is a hash of the code that turns the model into ONNX. `runtime` is a type of rten's, whose id changes
/// with the version of rten or of a dependency. Cargo.lock would not do: `cargo install` and dependents ignore it.
fn cache_key(converter: &str, runtime: TypeId, model: &Model, input: &Input) -> String {
    let header = format!("{converter} {runtime:?} {:?} {} {:?}", model.hashes, model.outputs, input.shape);
    let hasher = Sha256::new().chain_update(header).chain_update(bytemuck::cast_slice::<_, u8>(&input.values));
    crate::text::hex(&hasher.finalize())
}

impl Tools<'_> {
    pub(super) fn run(&self, model: &Model, input: Input) -> Result<Vec<Vec<f32>>> {
        let key = cache_key(env!("WARPLINE_CONVERTER_HASH"), TypeId::of::<rten::Model>(), model, &input);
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn another_converter_or_runtime_gives_another_key() {
        let input = Input { shape: vec![1, 3, 1, 1], values: vec![0.5; 3] };
        let key = |converter, runtime| cache_key(converter, runtime, &crate::vision::models::FEATURES, &input);
        let (rten, other) = (TypeId::of::<rten::Model>(), TypeId::of::<()>());
        assert_eq!(key("1", rten), key("1", rten));
        assert_ne!(key("1", rten), key("2", rten));
        assert_ne!(key("1", rten), key("1", other));
    }
}
