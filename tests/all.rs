//! The tests of the library and the command, as one program, which builds several times as fast as many.

mod common;

mod batch;
mod convert;
mod convex;
mod curvature;
mod cuts;
mod drawings;
mod fair;
mod fit;
mod formats;
mod frames;
mod grain;
mod jobs;
mod layers;
mod library;
mod lines;
mod outputs;
mod reading;
mod site;
mod surface;
mod suspects;
mod swing;
mod text;
