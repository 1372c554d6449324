#![no_main]

use scatterloft_fuzz::{read, source};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| read(source(b"LASF", bytes)));
