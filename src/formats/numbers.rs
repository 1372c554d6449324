//! Numbers as text, quickly.

use crate::base::parallel;
use crate::network::{Network, NetworkCurve};
use std::io::{self, Write};

/// A buffer that text and numbers are appended to. The calls can be chained.
pub(crate) trait TextBuffer {
    fn text(&mut self, text: &str) -> &mut Self;
    /// With the fewest digits that read back as the same number.
    fn float(&mut self, value: impl zmij::Float) -> &mut Self {
        self.text(zmij::Buffer::new().format(value))
    }
    fn integer(&mut self, value: impl itoa::Integer) -> &mut Self {
        self.text(itoa::Buffer::new().format(value))
    }
    fn floats<F: zmij::Float>(&mut self, values: impl IntoIterator<Item = F>, separator: &str) -> &mut Self {
        for (n, value) in values.into_iter().enumerate() {
            self.text(if n > 0 { separator } else { "" }).float(value);
        }
        self
    }
    fn integers<I: itoa::Integer>(&mut self, values: impl IntoIterator<Item = I>, separator: &str) -> &mut Self {
        for (n, value) in values.into_iter().enumerate() {
            self.text(if n > 0 { separator } else { "" }).integer(value);
        }
        self
    }
}

impl TextBuffer for Vec<u8> {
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
    const ITEMS_PER_GROUP: usize = 256;
    const GROUPS_PER_BATCH: usize = 16;
    for first in (0..count.div_ceil(ITEMS_PER_GROUP)).step_by(GROUPS_PER_BATCH) {
        let format = |group: usize| {
            let mut bytes = Vec::new();
            for n in group * ITEMS_PER_GROUP..count.min((group + 1) * ITEMS_PER_GROUP) {
                item(n, &mut bytes);
            }
            bytes
        };
        let groups = parallel::tasks(first..count.div_ceil(ITEMS_PER_GROUP).min(first + GROUPS_PER_BATCH), format);
        for bytes in &groups {
            out.write_all(bytes)?;
        }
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
    for (n, curve) in network.curves().enumerate() {
        bytes.clear();
        item(n, &curve, &mut bytes);
        out.write_all(&bytes)?;
    }
    Ok(())
}
