//! Exports that serve their own mounts, or each other's.

use canto_ns::{Dir, MountFlags, OpenMode, Process, Result};

use crate::network::connect;
use crate::world::*;

const CIRCLE: &str = "mount loop: an export serves its own mount";

/// Mounts `server`'s view of `directory` on `client`'s.
async fn mount(
    server: &Process,
    client: &Process,
    directory: &str,
    flags: MountFlags,
) -> Result<()> {
    let [near, far] = server.pipe()?;
    server.export(near, directory, false).await?;
    client
        .mount(far, None, directory, flags, "")
        .await
        .map(drop)
}

#[test]
fn every_call_on_an_export_that_covers_itself_fails() {
    World::new(&["tree/f"]).run(async |p| {
        p.mount_export("tree", "tree").await?;
        assert_eq!(p.get("tree/f").await, format!("<'tree/f' {CIRCLE}>"));
        assert_eq!(complaint(p.stat("tree").await), CIRCLE);
        assert_eq!(complaint(p.open("tree", OpenMode::READ).await), CIRCLE);
        assert_eq!(complaint(p.put("tree/new", "").await), CIRCLE);
        assert_eq!(complaint(p.wstat("tree", &Dir::unchanged()).await), CIRCLE);
        p.unmount(None, "tree").await?;
        assert_eq!(p.get("tree/f").await, "tree/f");
        Ok(())
    });
}

#[test]
fn a_loop_is_found_below_the_root_and_over_tcp() {
    World::new(&["tree/d/f", "tree/g", "mnt/"]).run(async |p| {
        let (client, server) = connect(p, "127.0.0.1").await?;
        p.export(server.data.unwrap(), "tree", false).await?;
        p.mount(client.data.unwrap(), None, "mnt", MountFlags::REPLACE, "")
            .await?;
        p.bind("mnt/d", "tree/d", MountFlags::REPLACE).await?;
        assert_eq!(p.get("tree/d/f").await, format!("<'tree/d/f' {CIRCLE}>"));
        assert_eq!(p.get("mnt/g").await, "tree/g");
        Ok(())
    });
}

#[test]
fn two_name_spaces_that_mount_each_other_fail() {
    World::new(&["tree/f"]).run(async |p| {
        let other = p.spawn(2);
        other.fork_namespace();
        mount(p, &other, "tree", MountFlags::REPLACE).await?;
        assert_eq!(other.get("tree/f").await, "tree/f");
        mount(&other, p, "tree", MountFlags::REPLACE).await?;
        for process in [p, &other] {
            assert_eq!(process.get("tree/f").await, format!("<'tree/f' {CIRCLE}>"));
        }
        Ok(())
    });
}

#[test]
fn a_union_passes_over_the_members_that_loop() {
    World::new(&["tree/f"]).run(async |p| {
        for _ in 0..12 {
            mount(p, p, "tree", MountFlags::AFTER).await?;
        }
        assert_eq!(p.get("tree/none").await, format!("<'tree/none' {CIRCLE}>"));
        assert_eq!(p.ls("tree").await, ["f"; 13].join(" "));
        mount(p, p, "tree", MountFlags::BEFORE).await?;
        assert_eq!(p.get("tree/f").await, "tree/f");
        Ok(())
    });
}

#[test]
fn a_path_may_pass_through_one_export_many_times() {
    World::new(&["tree/again/", "tree/f"]).run(async |p| {
        p.mount_export("tree", "tree/again").await?;
        assert_eq!(p.get("tree/again/again/again/f").await, "tree/f");
        assert_eq!(p.ls("tree/again/again/again").await, "again f");
        let error = p.get(&format!("tree/{}f", "again/".repeat(70))).await;
        assert!(error.ends_with("(the limit is 64)>"), "{error}");
        Ok(())
    });
}
