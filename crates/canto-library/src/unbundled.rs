//! The interfaces that Inferno has and canto does not, so that an error can say where to get one.

/// The files in Inferno's `/module` that are not bundled, without their `.m`.
const INFERNO_ONLY: &str = "
    9p alphabet alphabet/abc alphabet/abcstyx alphabet/abctypes alphabet/endpoints
    alphabet/extvalues alphabet/fs alphabet/fstypes alphabet/grid alphabet/gridtypes
    alphabet/reports asn1 attrdb auth9 bench bloomfilter brutus brutusext bundle cci cfg cfgfile
    complete convcs css cvsimages db dbm debug devpointer dhcp dialog dict dis diskblocks disks
    dividers ecmascript emio ether factotum ffts format freetype fslib fsproto gr grid/announce
    grid/browse grid/browser grid/demo/block grid/demo/exproc grid/fbrowse grid/pathreader
    grid/readjpg grid/regpoll grid/srvbrowse html ida imagefile inflate ip ipattr ir itslib
    keyboard keyset libc libc0 linalg man math/geodesy math/polyfill math/polyhedra memfs mpeg
    msgio multistyx muxclient newns oldauth palm palmfile pkcs plumbmsg pop3 popup powerman prefab
    print profile pslib quicktime rabin registries rfc822 riff runt scoretable scsiio secstore
    selectfile sets32 sexprs smtp spki ssl3 sslsession strinttab strokes styxconv styxflush
    styxlib styxpersist tabs tcllib tftp titlebar tk tkclient translate ubfa unbundle uris url usb
    vac venti volume watchvars webget winplace wmclient wmlib wmsrv x509 xml xpointers";

/// What to tell someone whose `include "name"` found nothing, if Inferno has that file.
pub fn advice_for_missing(name: &str) -> Option<String> {
    let stem = name
        .strip_prefix("/module/")
        .unwrap_or(name)
        .strip_suffix(".m")?;
    INFERNO_ONLY
        .split_whitespace()
        .any(|known| known == stem)
        .then(|| {
            format!(
                "`{stem}.m` is part of Inferno, but canto does not bundle it. With a copy of \
             Inferno's tree in DIR, use `canto run --root DIR`, or compile with `-I DIR/module`"
            )
        })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_infernos_other_interfaces_get_advice() {
        for name in ["tk.m", "/module/xml.m", "math/polyfill.m"] {
            assert!(advice_for_missing(name).unwrap().contains("--root DIR"));
        }
        for name in ["mine.m", "tk", "tk.b", ".m"] {
            assert_eq!(advice_for_missing(name), None);
        }
        for stem in INFERNO_ONLY.split_whitespace() {
            assert_eq!(crate::interface(&format!("{stem}.m")), None, "{stem}");
        }
    }
}
