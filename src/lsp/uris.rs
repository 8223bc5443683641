//! Between URIs and paths, and the files through which an editor reads the prelude.

use std::hash::{Hash, Hasher};
use std::path::{Path, PathBuf};

use lsp_types::Uri;
use rustc_hash::FxHasher;

/// A text with `%XX` for each byte that is neither a letter, a digit, nor one of `kept`.
pub fn escaped(bytes: &[u8], kept: &str) -> String {
    let is_kept = |byte: u8| byte.is_ascii_alphanumeric() || kept.as_bytes().contains(&byte);
    bytes
        .iter()
        .map(|&byte| if is_kept(byte) { char::from(byte).to_string() } else { format!("%{byte:02X}") })
        .collect()
}

fn digest(text: &str) -> u64 {
    let mut hasher = FxHasher::default();
    text.hash(&mut hasher);
    hasher.finish()
}

/// The path of a `file:` URI. Any other, such as that of an untitled buffer, gets a name that no file has.
pub fn path_of(uri: &Uri) -> PathBuf {
    if !uri.scheme().is_some_and(|scheme| scheme.eq_lowercase("file")) {
        return format!("Untitled-{:x}.ced", digest(uri.as_str())).into();
    }
    let path = uri.path().as_estr().decode().into_string_lossy();
    // A drive letter follows a slash in a URI.
    path.strip_prefix('/').filter(|_| cfg!(windows)).unwrap_or(&path).into()
}

pub fn uri_of(path: &Path) -> Option<Uri> {
    let path =
        if cfg!(windows) { format!("/{}", path.display()).replace('\\', "/") } else { path.display().to_string() };
    format!("file://{}", escaped(path.as_bytes(), "/-._~:")).parse().ok()
}

/// The folder that has copies of the prelude's files.
pub fn prelude_folder() -> PathBuf {
    let folders = directories::ProjectDirs::from("", "", "ogonek");
    let cache = folders.map_or_else(|| std::env::temp_dir().join("ogonek"), |folders| folders.cache_dir().to_owned());
    cache.join(concat!("prelude-", env!("CARGO_PKG_VERSION")))
}

/// Makes sure that a read-only file has this text. If it cannot, the editor will say so when it opens the file.
pub fn keep_copy(host: &dyn crate::host::Host, path: &Path, text: &str) {
    if host.read_text(path).is_ok_and(|known| known == text) {
        return;
    }
    let write = || -> std::io::Result<()> {
        std::fs::create_dir_all(path.parent().unwrap_or(path))?;
        host.write(path, text.as_bytes(), true)?;
        let mut permissions = path.metadata()?.permissions();
        permissions.set_readonly(true);
        std::fs::set_permissions(path, permissions)
    };
    write().ok();
}
