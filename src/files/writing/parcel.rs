//! Finished outputs on their way to files and streams.

use super::atomic::Pending;
use super::route::Route;
use crate::base::{Failure, Result};
use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

/// A stream that can wait in a group.
pub(super) type HeldStream = Box<dyn Write + Send>;

/// Where the parcels of a group wait. A clone is the same shelf.
#[derive(Clone, Default)]
pub(super) struct Shelf(Arc<Mutex<Vec<Parcel<HeldStream>>>>);

impl Shelf {
    pub fn hold(&self, parcel: Parcel<HeldStream>) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).push(parcel);
    }

    pub fn take_all(&self) -> Vec<Parcel<HeldStream>> {
        std::mem::take(&mut *self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

pub(super) enum Target<S> {
    File(PathBuf),
    Stream(S),
}

/// A finished output, and where it goes.
pub(super) struct Parcel<S> {
    pub name: String,
    pub target: Target<S>,
    pub content: Pending,
}

impl<S: Write> Parcel<S> {
    /// Copies it to its target, unless that is a file to be replaced.
    fn pour(&mut self) -> io::Result<()> {
        match &mut self.target {
            Target::Stream(stream) => self.content.copy_to(stream),
            Target::File(_) if !self.content.is_spool() => Ok(()),
            Target::File(path) => match Route::of(path)? {
                Route::Through(outlet) => self.content.copy_to(&mut outlet.open()?),
                Route::Replace(_) => Err(io::Error::other("the pipe or device is no longer there")),
            },
        }
    }
}

/// Streams go first, since they are the likelier to fail.
pub(super) fn hand_over<S: Write>(mut parcels: Vec<Parcel<S>>) -> Result<()> {
    let mut closed = Ok(());
    for parcel in &mut parcels {
        match parcel.pour().map_err(|source| Failure::output(parcel.name.clone(), source)) {
            // A reader that has seen enough is no reason to withhold the other outputs.
            Err(error) if error.is_closed_pipe() => closed = Err(error),
            other => other?,
        }
    }
    let (names, mut files): (Vec<_>, Vec<_>) = parcels.into_iter().map(|it| (it.name, it.content)).unzip();
    Pending::publish(&mut files).map_err(|(n, source)| Failure::output(names[n].clone(), source))?;
    closed
}
