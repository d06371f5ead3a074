#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| warpline::internal::fuzz::landmarks(bytes));
