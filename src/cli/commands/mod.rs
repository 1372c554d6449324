//! Each command's own flags, and their translation into a task.

mod contours;
mod convert;
mod fit;
mod inspect;
mod network;
mod sample;
mod tiles;
mod volume;

pub use contours::ContoursCommand;
pub use convert::ConvertCommand;
pub use fit::FitCommand;
pub use inspect::InspectCommand;
pub use network::NetworkCommand;
pub use sample::SampleCommand;
pub use tiles::TilesCommand;
pub use volume::VolumeCommand;
