//! gzip, with one member or with several that were joined.

use super::limit::LimitedReader;
use crate::base::Result;
use crate::formats::{Input, SidecarOpener};
use flate2::read::MultiGzDecoder;
use std::sync::Arc;

pub(super) fn is_packed(head: &[u8]) -> bool {
    head.starts_with(b"\x1f\x8b")
}

pub(super) fn unpacked(input: Input) -> Result<Input> {
    let name = input.name().to_owned();
    let path = input.path().map(ToOwned::to_owned);
    let mut inner = Input::stream(&name, Box::new(LimitedReader::new(input.into_reader(), MultiGzDecoder::new)))?;
    // Beside site.asc.gz there may be site.prj, or site.prj.gz.
    inner.sidecars = path.map(|path| -> SidecarOpener {
        Arc::new(move |extension| {
            let plain = path.with_extension("").with_extension(extension);
            let found = [plain.with_added_extension("gz"), plain].into_iter().rfind(|path| path.is_file());
            let Some(found) = found else { return Ok(None) };
            let input = Input::file(&found.display().to_string(), &found)?;
            if is_packed(input.head()) { unpacked(input).map(Some) } else { Ok(Some(input)) }
        })
    });
    Ok(inner)
}
