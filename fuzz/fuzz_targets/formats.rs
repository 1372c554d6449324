//! The other readers whose parsers are our own. The first byte chooses how the file begins.
#![no_main]

use scatterloft::Lines;
use scatterloft_fuzz::{read, source};

const BEGINNINGS: [&[u8]; 11] = [
    b"",
    b"0\nSECTION\n2\nENTITIES\n",
    b"<LandXML>",
    b"<kml>",
    b"<gpx>",
    b"v 0 0 0\nv 1 0 0\nv 0 1 0\n",
    b"solid a\nfacet normal 0 0 1\n",
    b"\0\0\x27\x0a",
    b"ncols 3\nnrows 3\n",
    b"110001+00000001 81..00+00001000 82..00+00002000 83..00+00003000 \n",
    b"{\"type\": \"FeatureCollection\", \"features\": [",
];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Some((&choice, rest)) = bytes.split_first() {
        let beginning = BEGINNINGS[usize::from(choice) % BEGINNINGS.len()];
        read(source(beginning, rest));
        let _ = Lines::read(source(beginning, rest));
    }
});
