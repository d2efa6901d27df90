use std::os::unix::fs::PermissionsExt;

use canto_ns::{Dir, Error, Fd, OpenMode, Whence, limits};

use crate::world::*;

#[test]
fn offsets_move_as_in_inferno() {
    World::new(&[]).run(async |p| {
        let fd = p.create("/f", OpenMode::READ_WRITE, 0o644).await?;
        p.write(fd, b"0123456789").await?;
        assert_eq!(p.seek(fd, -6, Whence::Current).await?, 4);
        assert_eq!(p.pread(fd, 4, 8).await?, b"89");
        p.pwrite(fd, b"AB", 0).await?;
        assert_eq!(p.read(p.dup(fd, Fd(-1))?, 2).await?, b"67");
        assert_eq!(p.seek(fd, -3, Whence::End).await?, 7);
        assert_eq!(
            p.seek(fd, -1, Whence::Start).await,
            Err(Error::NEGATIVE_OFFSET)
        );
        assert_eq!(p.pread(fd, 1, -1).await, Err(Error::NEGATIVE_OFFSET));
        assert_eq!(p.get("/f").await, "AB23456789");
        Ok(())
    });
}

#[test]
fn errors_are_worded_as_in_inferno() {
    World::new(&["d/f"]).run(async |p| {
        assert_eq!(p.get("/none").await, "<'/none' file does not exist>");
        assert_eq!(p.get("/d/none/more").await, "<'/d/none' does not exist>");
        assert_eq!(
            p.get("/dev/none").await,
            "<'/dev/none' file does not exist>"
        );
        assert_eq!(p.get("/d/f/g").await, "<'/d/f' not a directory>");
        assert_eq!(p.get("/d/f/.").await, "<'/d/f' not a directory>");
        assert_eq!(p.get("/d/it's").await, "<'/d/it''s' does not exist>");
        let long = "x".repeat(50);
        assert_eq!(
            p.get(&format!("/d/{long}")).await,
            format!("<'.../{long}' does not exist>")
        );
        assert_eq!(p.get("").await, "<empty file name>");
        assert_eq!(p.get("a\nb").await, "<bad character in file name: 'a\nb'>");
        for unknown in ["#", "#é", "#?/x"] {
            assert_eq!(p.get(unknown).await, "<unknown device in # filename>");
        }
        assert_eq!(p.open("/d", OpenMode::WRITE).await, Err(Error::PERMISSION));
        assert_eq!(
            p.open("/d/f", OpenMode(0x400)).await,
            Err(Error::BAD_ARGUMENT)
        );
        assert_eq!(
            p.create("/d/f", OpenMode::WRITE | OpenMode::EXCLUSIVE, 0o644)
                .await,
            Err(Error::EXISTS)
        );
        assert_eq!(
            complaint(p.create("/d/g/", OpenMode::WRITE, 0o644).await),
            "'/d/g' create without DMDIR"
        );
        assert_eq!(
            p.write(p.open("/d/f", OpenMode::READ).await?, b"x").await,
            Err(Error::BAD_USE_OF_FD)
        );
        assert_eq!(p.read(Fd(-1), 1).await, Err(Error::BAD_FD));
        assert_eq!(complaint(p.remove("/d").await), "Directory not empty");
        Ok(())
    });
}

#[test]
fn wstat_changes_only_what_it_names() {
    let world = World::new(&["d/file"]);
    world.run(async |p| {
        let changes = Dir {
            mode: 0o600,
            length: 3,
            mtime: 1000,
            ..renaming("new")
        };
        p.wstat("/d/file", &changes).await?;
        let entry = p.stat("/d/new").await?;
        assert_eq!(
            (entry.mode, entry.length, entry.mtime, entry.dtype),
            (0o600, 3, 1000, u16::from(b'U'))
        );
        let fd = p.open("/d/new", OpenMode::READ).await?;
        p.fwstat(fd, &renaming("newer")).await?;
        assert_eq!(
            p.fstat(fd).await?,
            Dir {
                name: "newer".into(),
                ..entry
            }
        );
        assert!(p.wstat("/d/newer", &renaming("../up")).await.is_err());
        assert_eq!(p.ls("/d").await, "newer");
        Ok(())
    });
}

#[test]
fn a_new_file_gets_no_more_than_its_directory_allows() {
    let world = World::new(&["d/"]);
    std::fs::set_permissions(world.host("d"), PermissionsExt::from_mode(0o770)).unwrap();
    world.run(async |p| {
        let file = p.create("/d/f", OpenMode::WRITE, 0o777).await?;
        assert_eq!(p.fstat(file).await?.mode, 0o771);
        let directory = p.create("/d/e", OpenMode::READ, Dir::DMDIR | 0o777).await?;
        assert_eq!(p.fstat(directory).await?.mode, Dir::DMDIR | 0o770);
        Ok(())
    });
}

#[test]
fn another_user_is_held_to_the_mode() {
    World::new(&["d/private", "d/public"]).run(async |p| {
        p.wstat(
            "/d/private",
            &Dir {
                mode: 0o600,
                ..Dir::unchanged()
            },
        )
        .await?;
        p.wstat(
            "/d",
            &Dir {
                mode: 0o755,
                ..Dir::unchanged()
            },
        )
        .await?;
        let guest = p.spawn(1);
        guest.put("/dev/user", "guest").await?;
        assert_eq!(guest.get("/dev/user").await, "guest");
        assert_eq!(guest.get("/d/private").await, "<permission denied>");
        assert_eq!(guest.remove("/d/public").await, Err(Error::PERMISSION));
        assert_eq!(
            guest.put("/dev/user", &p.user()).await,
            Err(Error::PERMISSION)
        );
        assert_eq!(p.get("/d/private").await, "d/private");
        Ok(())
    });
}

#[test]
fn the_last_close_removes_a_temporary_file() {
    World::new(&["d/"]).run(async |p| {
        let fd = p
            .create("/d/t", OpenMode::WRITE | OpenMode::REMOVE_ON_CLOSE, 0o644)
            .await?;
        let copy = p.dup(fd, Fd(-1))?;
        p.fds().close(fd);
        assert_eq!(p.ls("/d").await, "t");
        p.fds().close(copy);
        assert_eq!(p.ls("/d").await, "");
        Ok(())
    });
}

#[test]
fn a_directory_reads_as_whole_entries() {
    World::new(&["d/one", "d/two"]).run(async |p| {
        let fd = p.open("/d", OpenMode::READ).await?;
        let size = p.stat("/d/one").await?.encoded_size();
        assert_eq!(p.read(fd, size - 1).await, Err(Error::SHORT_COUNT));
        assert_eq!(Dir::decode_all(&p.read(fd, 2 * size - 1).await?)?.len(), 1);
        assert_eq!(p.dirread(fd).await?.len(), 1);
        assert_eq!(p.dirread(fd).await?.len(), 0);
        assert_eq!(p.seek(fd, 1, Whence::Start).await, Err(Error::IS_DIRECTORY));
        p.seek(fd, 0, Whence::Start).await?;
        assert_eq!(p.dirread(fd).await?.len(), 2);
        Ok(())
    });
}

#[test]
fn a_named_pipe_holds_up_no_other_thread() {
    let world = World::new(&[]);
    rustix::fs::mkfifoat(rustix::fs::CWD, world.host("fifo"), 0o600.into()).unwrap();
    world.run(async |p| {
        let writer = p.background(async |p| p.put("/fifo", "through").await);
        assert_eq!(p.get("/fifo").await, "through");
        assert_eq!(writer.result(), Some(Ok(())));
        Ok(())
    });
}

#[test]
fn descriptors_are_reused_and_limited() {
    World::new(&[]).run(async |p| {
        assert_eq!(
            p.dup(Fd(0), Fd(limits::DESCRIPTORS as i32)),
            Err(Error::BAD_FD)
        );
        let opened = std::iter::from_fn(|| p.dup(Fd(0), Fd(-1)).ok()).count();
        assert_eq!(opened + 3, limits::DESCRIPTORS);
        p.fds().close(Fd(7));
        assert_eq!(
            complaint(p.pipe()),
            "no free file descriptors (the limit is 65536)"
        );
        assert_eq!(p.dup(Fd(0), Fd(-1)), Ok(Fd(7)));
        Ok(())
    });
}

#[test]
fn descriptor_tables_fork() {
    World::new(&["f"]).run(async |p| {
        let fd = p.open("/f", OpenMode::READ).await?;
        let (forked, fresh) = (p.spawn(1), p.spawn(2));
        fresh.new_fds(&[fd, Fd(77)])?;
        forked.fork_fds(&[fd])?;
        assert_eq!(p.fd2path(fd), Err(Error::BAD_FD));
        assert_eq!(forked.fd2path(fd)?, "/f");
        assert_eq!(fresh.ls("/fd").await, "3 3ctl");
        assert_eq!(fresh.get("/fd/3").await, "f");
        assert!(fresh.get("/fd/3ctl").await.starts_with("  3 r  U "));
        assert_eq!(
            fresh.open("/fd/3", OpenMode::WRITE).await,
            Err(Error::BAD_USE_OF_FD)
        );
        Ok(())
    });
}

#[test]
fn forks_count_against_the_limit_on_memory() {
    World::new(&[]).run(async |p| {
        p.dup(Fd(0), Fd(limits::DESCRIPTORS as i32 - 1))?;
        let children: Vec<_> = (1..1000).map(|pid| p.spawn(pid)).collect();
        assert!(
            complaint(children.iter().try_for_each(|child| child.fork_fds(&[])))
                .starts_with("out of memory")
        );
        drop(children);
        p.fork_fds(&[])
    });
}

#[test]
fn environments_fork_and_are_limited() {
    let world = World::configured(&[], |config| {
        config.environment = Some(vec![("colour".into(), b"red".into())])
    });
    world.run(async |p| {
        let (forked, fresh) = (p.spawn(1), p.spawn(2));
        forked.fork_environment()?;
        fresh.new_environment();
        let fd = forked.open("/env/colour", OpenMode::WRITE).await?;
        forked.pwrite(fd, b"dish", 3).await?;
        assert_eq!(forked.get("/env/colour").await, "reddish");
        assert_eq!(p.get("#e/colour").await, "red");
        assert_eq!(fresh.ls("/env").await, "");
        assert!(
            complaint(forked.pwrite(fd, b"x", i64::MAX).await)
                .starts_with("read or write too large")
        );

        let mut outcome = Ok(0);
        for number in 0..=limits::DEVICE_MEMORY / limits::VARIABLE_SIZE {
            let fd = fresh
                .create(&format!("/env/{number}"), OpenMode::WRITE, 0o666)
                .await?;
            outcome = fresh
                .pwrite(fd, b"x", limits::VARIABLE_SIZE as i64 - 1)
                .await;
        }
        assert_eq!(
            complaint(outcome),
            "out of memory: kernel (the limit is 256 MiB)"
        );
        fresh.remove("/env/0").await?;
        Ok(())
    });
}
