use canto_ns::{Error, MountFlags, OpenMode, Tree};

use crate::world::*;

#[test]
fn unions_are_searched_in_order() {
    World::new(&["a/same", "a/x", "b/same", "b/y", "m/same"]).run(async |p| {
        p.bind("a", "m", MountFlags::BEFORE).await?;
        assert_eq!(p.put("m/new", "").await, Err(Error::NO_CREATE));
        p.bind("b", "m", MountFlags::AFTER | MountFlags::CREATE)
            .await?;
        p.put("m/new", "made").await?;
        assert_eq!(p.ls("m").await, "new same same same x y");
        assert_eq!(
            p.get("m/same").await + " " + &p.get("b/new").await,
            "a/same made"
        );
        p.unmount(Some("a"), "m").await?;
        assert_eq!(p.get("m/same").await, "m/same");
        assert_eq!(p.unmount(Some("a"), "m").await, Err(Error::NOT_IN_UNION));
        p.unmount(None, "m").await?;
        assert_eq!(p.unmount(None, "m").await, Err(Error::NOT_MOUNTED));
        assert_eq!(
            p.bind("a/x", "m", MountFlags::REPLACE).await,
            Err(Error::BAD_MOUNT)
        );
        assert_eq!(
            p.bind("a", "m", MountFlags(3)).await,
            Err(Error::BAD_ARGUMENT)
        );
        Ok(())
    });
}

#[test]
fn binding_a_union_copies_it_up_to_a_limit() {
    World::new(&["a/x", "b/y", "m/"]).run(async |p| {
        p.bind("b", "a", MountFlags::AFTER).await?;
        assert_eq!(
            p.bind("a", "m", MountFlags::CREATE).await,
            Err(Error::BAD_MOUNT)
        );
        p.bind("a", "m", MountFlags::REPLACE).await?;
        assert_eq!(p.ls("m").await, "x y");
        for _ in 0..9 {
            p.bind("m", "m", MountFlags::AFTER).await?;
        }
        let refusal = complaint(p.bind("m", "m", MountFlags::AFTER).await);
        assert_eq!(
            refusal,
            "too many directories in a union (the limit is 1024)"
        );
        Ok(())
    });
}

#[test]
fn dot_dot_retraces_the_path() {
    World::new(&["far/away/f", "near/m/", "near/g"]).run(async |p| {
        p.bind("/far/away", "/near/m", MountFlags::REPLACE).await?;
        p.chdir("/near/./m/").await?;
        assert_eq!(p.get("../g").await, "near/g");
        assert_eq!(
            p.fd2path(p.open("../../../near//m/f", OpenMode::READ).await?)?,
            "/near/m/f"
        );
        assert_eq!(
            p.fd2path(p.open("#c/../null", OpenMode::READ).await?)?,
            "#c/null"
        );
        assert_eq!(p.fd2path(p.open("#//dev", OpenMode::READ).await?)?, "#/dev");
        Ok(())
    });
}

#[test]
fn a_path_that_grows_without_end_is_refused() {
    World::new(&["d/d/"]).run(async |p| {
        p.bind("/d", "/d/d", MountFlags::REPLACE).await?;
        let step = "d/".repeat(10_000);
        for _ in 0..3 {
            p.chdir(&step).await?;
        }
        assert!(complaint(p.chdir(&step).await).contains("name too long"));
        p.chdir("/").await
    });
}

#[test]
fn name_spaces_fork() {
    World::new(&["a/f", "m/f"]).run(async |p| {
        let child = p.spawn(1);
        assert_eq!(child.namespace_id(), p.namespace_id());
        child.fork_namespace();
        child
            .bind("a", "m", MountFlags::BEFORE | MountFlags::CREATE)
            .await?;
        child.chdir("m").await?;
        assert_eq!(child.get("f").await + &p.get("m/f").await, "a/fm/f");
        assert_ne!(child.namespace_id(), p.namespace_id());
        assert!(
            child
                .namespace_commands()
                .concat()
                .ends_with("bind  /m /m\nbind -bc /a /m\ncd /m\n")
        );
        Ok(())
    });
}

#[test]
fn the_bundle_fills_in_for_the_root() {
    let bundled = [
        "dis/own.dis",
        "dis/lib/a.dis",
        "dis/lib.dis",
        "dis/lib/deep/b.dis",
        "module/sys.m",
    ];
    let world = World::configured(&["dis/own.dis", "dis/lib/c.dis"], |config| {
        config.bundle = bundled
            .iter()
            .map(|&path| (path, &b"bundled"[..]))
            .collect::<Tree>();
    });
    world.run(async |p| {
        assert_eq!(p.get("/dis/own.dis").await, "dis/own.dis");
        assert_eq!(p.get("/dis/lib/c.dis").await, "dis/lib/c.dis");
        for path in &bundled[1..] {
            assert_eq!(p.get(&format!("/{path}")).await, "bundled");
        }
        assert_eq!(p.get("/dis/none").await, "<'/dis/none' does not exist>");
        assert_eq!(p.ls("#B/dis").await, "lib lib.dis own.dis");
        assert_eq!(p.put("/module/sys.m", "").await, Err(Error::PERMISSION));
        p.put("/dis/lib/new.dis", "").await
    });
    assert!(world.host("dis/lib/new.dis").exists());
}

#[test]
fn a_host_directory_can_be_bound_where_nothing_is() {
    let outside = World::new(&["f"]);
    let world = World::configured(&["n/"], |config| {
        config.binds = vec![(outside.host(""), "/n/a/b".into())]
    });
    world.run(async |p| {
        assert_eq!(p.get("/n/a/b/f").await, "f");
        p.put("/n/a/b/g", "").await?;
        p.put("/n/h", "").await
    });
    assert!(
        outside.host("g").exists() && world.host("n/h").exists() && !world.host("n/a").exists()
    );
}

#[test]
fn without_a_root_the_host_shows_through() {
    let world = World::configured(&["f"], |config| config.root = None);
    world.run(async |p| {
        assert_eq!(
            p.working_directory(),
            std::env::current_dir()?.to_str().unwrap()
        );
        assert_eq!(p.get(world.host("f").to_str().unwrap()).await, "f");
        assert_eq!(p.get("/env/CARGO_PKG_NAME").await, "canto-ns");
        assert_eq!(
            p.read(p.open("/dev/zero", OpenMode::READ).await?, 3)
                .await?,
            [0; 3]
        );
        assert_eq!(p.stat("/dev/null").await?.dtype, u16::from(b'c'));
        let full = p.open("/dev/full", OpenMode::WRITE).await?;
        assert_eq!(
            complaint(p.write(full, b"x").await),
            "No space left on device"
        );
        Ok(())
    });
}
