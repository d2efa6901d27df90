use canto_ns::{Error, ErrorKind, MountFlags, OpenMode, limits};

use crate::world::*;

#[test]
fn writes_keep_their_boundaries() {
    World::new(&[]).run(async |p| {
        let [a, b] = p.pipe()?;
        for text in ["one", "", "second"] {
            p.write(a, text.as_bytes()).await?;
        }
        assert_eq!(p.fstat(b).await?.length, 9);
        assert_eq!([p.hear(b).await, p.hear(b).await], ["one", ""]);
        assert_eq!(p.read(b, 4).await?, b"seco");
        p.fds().close(a);
        for expected in ["nd", "", "", "", "<i/o on hungup channel>"] {
            assert_eq!(p.hear(b).await, expected);
        }
        assert_eq!(
            p.write(b, b"x").await.unwrap_err().kind(),
            ErrorKind::ClosedPipe
        );
        Ok(())
    });
}

#[test]
fn a_full_pipe_holds_its_writer() {
    World::new(&[]).run(async |p| {
        let [a, b] = p.pipe()?;
        let size = 5 * limits::PIPE_CAPACITY;
        let writers =
            [1, 2].map(|byte| p.background(async move |p| p.write(a, &vec![byte; size]).await));
        assert_eq!(p.fstat(b).await?.length, limits::PIPE_CAPACITY as u64);
        assert_eq!(p.readn(b, size).await?, vec![1; size]);
        p.fds().close(b);
        p.settle().await;
        assert_eq!(writers[0].result(), Some(Ok(size)));
        assert_eq!(
            writers[1].result(),
            Some(Err(Error::HUNG_UP.with_kind(ErrorKind::ClosedPipe)))
        );
        Ok(())
    });
}

#[test]
fn a_killed_reader_takes_nothing() {
    World::new(&[]).run(async |p| {
        let [a, b] = p.pipe()?;
        let [killed, spared] = [(); 2].map(|()| p.background(async move |p| p.hear(b).await));
        p.write(a, b"news").await?;
        drop(killed);
        p.settle().await;
        assert_eq!(spared.result().unwrap(), "news");
        Ok(())
    });
}

#[test]
fn a_bound_pipe_can_be_renamed_and_used_again() {
    World::new(&["m/"]).run(async |p| {
        p.bind("#|", "m", MountFlags::REPLACE).await?;
        p.wstat("m/data1", &renaming("out")).await?;
        assert_eq!(p.ls("m").await, "data out");
        for text in ["first", "second"] {
            let reader = p.open("m/out", OpenMode::READ).await?;
            p.put("m/data", text).await?;
            assert_eq!([p.hear(reader).await, p.hear(reader).await], [text, ""]);
            p.fds().close(reader);
        }
        Ok(())
    });
}
