use canto_ns::{Dir, Error, MountFlags, OpenMode, Whence, limits};

use crate::network::connect;
use crate::world::*;

#[test]
fn every_call_works_through_a_mount() {
    let deep = format!("tree/{}leaf", "d/".repeat(40));
    World::new(&["tree/top", &deep, "mnt/"]).run(async |p| {
        p.mount_export("tree", "mnt").await?;
        assert_eq!(p.get(&deep.replace("tree", "mnt")).await, deep);
        assert_eq!(p.get("mnt/d/d/../../top").await, "tree/top");
        assert_eq!(p.ls("mnt/d/d/d/..").await, "d");
        assert_eq!(p.get("mnt/none").await, "<'mnt/none' file does not exist>");
        assert_eq!(p.get("mnt/d/none/x").await, "<'mnt/d/none' does not exist>");
        assert_eq!(p.get("mnt/top/x").await, "<'mnt/top' not a directory>");
        let data: Vec<u8> = (0..50_000u32).map(|n| (n % 251) as u8).collect();
        let fd = p.create("mnt/made", OpenMode::READ_WRITE, 0o644).await?;
        assert_eq!(
            (p.write(fd, &data).await?, p.iounit(fd)?),
            (data.len(), 8192)
        );
        assert_eq!(p.seek(fd, 0, Whence::End).await?, 50_000);
        assert!(p.pread(fd, 60_000, 0).await? == data);
        p.wstat("mnt/made", &renaming("renamed")).await?;
        assert_eq!(p.stat("mnt/renamed").await?.dtype, u16::from(b'M'));
        p.remove("mnt/renamed").await?;
        p.create("mnt/sub", OpenMode::READ, Dir::DMDIR | 0o755)
            .await?;
        assert_eq!(p.ls("tree").await, "d sub top");
        Ok(())
    });
}

#[test]
fn a_mount_point_in_the_middle_of_a_remote_path_is_seen() {
    World::new(&["tree/a/b/f", "other/b/f", "mnt/"]).run(async |p| {
        p.mount_export("tree", "mnt").await?;
        p.bind("other", "mnt/a", MountFlags::REPLACE).await?;
        assert_eq!(p.get("mnt/a/b/f").await, "other/b/f");
        Ok(())
    });
}

#[test]
fn a_long_directory_arrives_whole() {
    let mut files: Vec<_> = (0..500).map(|n| format!("tree/file{n}")).collect();
    files.push("mnt/".into());
    World::new(&files.iter().map(String::as_str).collect::<Vec<_>>()).run(async |p| {
        p.mount_export("tree", "mnt").await?;
        assert_eq!(p.ls("mnt").await, p.ls("tree").await);
        Ok(())
    });
}

#[test]
fn a_waiting_request_holds_up_no_other_and_can_be_flushed() {
    World::new(&["tree/pipe/", "tree/f", "mnt/"]).run(async |p| {
        p.bind("#|", "tree/pipe", MountFlags::REPLACE).await?;
        p.mount_export("tree", "mnt").await?;
        let near = p.open("tree/pipe/data", OpenMode::READ_WRITE).await?;
        let far = p.open("mnt/pipe/data1", OpenMode::READ).await?;
        let [killed, spared] = [(); 2].map(|()| p.background(async move |p| p.hear(far).await));
        assert_eq!(p.get("mnt/f").await, "tree/f");
        drop(killed);
        assert_eq!(p.get("mnt/f").await, "tree/f");
        p.write(near, b"late").await?;
        p.settle().await;
        assert_eq!(spared.result().unwrap(), "late");
        p.fds().close(far);
        assert_eq!(p.hear(near).await, "");
        Ok(())
    });
}

#[test]
fn an_export_ends_when_its_last_user_lets_go() {
    World::new(&["tree/f", "a/", "b/"]).run(async |p| {
        let [server, client] = p.pipe()?;
        let export = p.background(async move |p| p.export(server, "tree", true).await);
        assert_eq!(
            p.fversion(client, 1000, "9P2000.x").await?,
            (1000, "9P2000".into())
        );
        assert_eq!(
            complaint(p.fauth(client, "").await),
            "authentication not required"
        );
        p.mount(client, None, "a", MountFlags::REPLACE, "").await?;
        p.mount(client, None, "b", MountFlags::REPLACE, "spec")
            .await?;
        assert_eq!(p.read(client, 1).await, Err(Error::BAD_USE_OF_FD));
        assert!(
            p.namespace_commands()
                .concat()
                .contains("mount  #|/data1 /b spec\n")
        );
        let file = p.open("a/f", OpenMode::READ).await?;
        p.unmount(Some(&format!("/fd/{}", client.0)), "a").await?;
        p.unmount(None, "b").await?;
        p.fds().close(client);
        assert_eq!(
            (p.hear(file).await, export.result()),
            ("tree/f".into(), None)
        );
        p.fds().close(file);
        p.settle().await;
        assert_eq!(export.result(), Some(Ok(())));
        Ok(())
    });
}

#[test]
fn tcp_gets_large_messages() {
    World::new(&["tree/", "mnt/"]).run(async |p| {
        let (client, server) = connect(p, "127.0.0.1").await?;
        p.export(server.data.unwrap(), "tree", false).await?;
        p.mount(client.data.unwrap(), None, "mnt", MountFlags::CREATE, "")
            .await?;
        let text = "0123456789".repeat(100_000);
        p.put("mnt/f", &text).await?;
        assert!(p.get("mnt/f").await == text);
        assert_eq!(
            p.iounit(p.open("mnt/f", OpenMode::READ).await?)?,
            limits::MESSAGE_SIZE - 24
        );
        Ok(())
    });
}
