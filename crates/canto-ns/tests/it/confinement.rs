use std::os::unix::fs::symlink;

use canto_ns::{Dir, Error, MountFlags, OpenMode, Process, Result};

use crate::world::*;

/// Puts a secret beside `directory`, and links to it inside.
fn plant_links(world: &World, directory: &str) {
    let inside = |name: &str| world.host(directory).join(name);
    std::fs::write(inside("../secret"), "secret").unwrap();
    std::fs::write(inside("plain"), "plain").unwrap();
    symlink("../secret", inside("relative")).unwrap();
    symlink(inside("../secret"), inside("absolute")).unwrap();
    symlink("..", inside("up")).unwrap();
    symlink("../planted", inside("dangling")).unwrap();
    symlink("plain", inside("harmless")).unwrap();
}

async fn try_every_way_out(p: &Process, world: &World, directory: &str) -> Result<()> {
    assert_eq!(p.get("harmless").await, "plain");
    for path in ["relative", "absolute", "up/secret", "dangling"] {
        assert!(p.open(path, OpenMode::READ).await.is_err(), "{path}");
        assert!(p.put(path, "overwritten").await.is_err(), "{path}");
        for changes in [
            Dir {
                length: 0,
                ..Dir::unchanged()
            },
            Dir {
                mode: 0o123,
                ..Dir::unchanged()
            },
        ] {
            assert!(p.wstat(path, &changes).await.is_err(), "{path}");
        }
    }
    assert!(p.remove("up/secret").await.is_err());
    assert!(p.wstat("plain", &renaming("..")).await.is_err());
    assert!(p.ls(".").await.contains("relative"));
    p.remove("relative").await?;
    assert_eq!(
        std::fs::read_to_string(world.host(directory).join("../secret"))?,
        "secret"
    );
    assert!(!world.host(directory).join("../planted").exists());
    Ok(())
}

#[test]
fn nothing_leads_out_of_the_root() {
    let world = World::new(&[]);
    plant_links(&world, "");
    world.run(async |p| {
        for path in [
            "../secret",
            "/../secret",
            "#U/../secret",
            "#U*/etc/passwd",
            "#U../secret",
            "#C/cmd/clone",
        ] {
            assert!(p.open(path, OpenMode::READ).await.is_err(), "{path}");
        }
        assert_eq!(p.remove("#U").await, Err(Error::PERMISSION));
        assert_eq!(
            p.wstat("#U", &renaming("moved")).await,
            Err(Error::PERMISSION)
        );
        assert_eq!(p.ls("/env").await, "emuhost emuroot");
        try_every_way_out(p, &world, "").await
    });
}

#[test]
fn nothing_leads_out_of_an_export() {
    let world = World::configured(&["shared/", "mnt/"], |config| config.root = None);
    plant_links(&world, "shared");
    world.run(async |p| {
        p.chdir(world.host("").to_str().unwrap()).await?;
        assert_eq!(p.get("shared/relative").await, "secret");
        p.mount_export("shared", "mnt").await?;
        p.chdir("mnt").await?;
        try_every_way_out(p, &world, "shared").await
    });
}

#[test]
fn nothing_leads_out_of_a_tree_bound_within_an_export() {
    let world = World::new(&["shared/inner/", "elsewhere/bound/", "mnt/"]);
    plant_links(&world, "elsewhere/bound");
    world.run(async |p| {
        p.bind("elsewhere/bound", "shared/inner", MountFlags::CREATE)
            .await?;
        p.mount_export("shared", "mnt").await?;
        p.chdir("mnt/inner").await?;
        try_every_way_out(p, &world, "elsewhere/bound").await
    });
}

#[test]
fn a_jail_holds_through_later_forks() {
    World::new(&["jail/f", "secret"]).run(async |p| {
        p.chdir("jail").await?;
        p.new_namespace();
        p.forbid_devices();
        p.fork_namespace();
        p.new_namespace();
        assert_eq!(p.ls("..").await + &p.ls("/..").await, "ff");
        for device in ["#U", "#I", "#c", "#d", "#/", "#B", "#M", "#sname"] {
            assert_eq!(p.stat(device).await, Err(Error::NO_ATTACH), "{device}");
        }
        p.stat("#e").await?;
        p.stat("#|").await?;
        p.pipe().map(drop)
    });
}

#[test]
fn the_network_can_be_left_out() {
    let world = World::configured(&[], |config| {
        (config.root, config.no_network) = (None, true)
    });
    world.run(async |p| {
        assert_eq!(p.stat("#I").await, Err(Error::UNKNOWN_DEVICE));
        assert_eq!(p.stat("#C").await, Err(Error::UNKNOWN_DEVICE));
        assert!(complaint(p.announce("tcp!127.0.0.1!0").await).contains("does not exist"));
        Ok(())
    });
}
