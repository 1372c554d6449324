//! Numbers as text, quickly.

use crate::network::{Network, NetworkCurve};
use rayon::prelude::*;
use std::io::{self, Write};

/// A buffer of output.
pub(crate) trait Text {
    fn text(&mut self, text: &str) -> &mut Self;
    /// With the fewest digits that read back as the same number.
    fn float(&mut self, value: impl zmij::Float) -> &mut Self {
        self.text(zmij::Buffer::new().format(value))
    }
    fn integer(&mut self, value: impl itoa::Integer) -> &mut Self {
        self.text(itoa::Buffer::new().format(value))
    }
    fn floats<F: zmij::Float>(&mut self, values: impl IntoIterator<Item = F>, separator: &str) -> &mut Self {
        values
            .into_iter()
            .enumerate()
            .fold(self, |out, (n, value)| out.text(if n > 0 { separator } else { "" }).float(value))
    }
    fn integers<I: itoa::Integer>(&mut self, values: impl IntoIterator<Item = I>, separator: &str) -> &mut Self {
        values
            .into_iter()
            .enumerate()
            .fold(self, |out, (n, value)| out.text(if n > 0 { separator } else { "" }).integer(value))
    }
}

impl Text for Vec<u8> {
    fn text(&mut self, text: &str) -> &mut Self {
        self.extend_from_slice(text.as_bytes());
        self
    }
}

/// Writes the items 0 to `count - 1` in order, formatting them on all threads, a bounded number at a time.
pub(crate) fn write_items(
    out: &mut dyn Write,
    count: usize,
    item: impl Fn(usize, &mut Vec<u8>) + Sync,
) -> io::Result<()> {
    const GROUP: usize = 256;
    const GROUPS: usize = 16;
    for first in (0..count.div_ceil(GROUP)).step_by(GROUPS) {
        let format = |group: usize| {
            let mut bytes = Vec::new();
            (group * GROUP..count.min((group + 1) * GROUP)).for_each(|n| item(n, &mut bytes));
            bytes
        };
        let groups: Vec<_> = (first..count.div_ceil(GROUP).min(first + GROUPS)).into_par_iter().map(format).collect();
        groups.iter().try_for_each(|bytes| out.write_all(bytes))?;
    }
    Ok(())
}

/// Writes `item` of each curve of a network, in order.
pub(crate) fn write_curves(
    network: &Network,
    out: &mut dyn Write,
    item: impl Fn(usize, &NetworkCurve, &mut Vec<u8>),
) -> io::Result<()> {
    let mut bytes = Vec::new();
    network.curves().enumerate().try_for_each(|(n, curve)| {
        bytes.clear();
        item(n, &curve, &mut bytes);
        out.write_all(&bytes)
    })
}
