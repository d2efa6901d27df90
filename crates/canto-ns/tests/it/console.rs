use std::io::{Read, Write};

use canto_ns::{Error, ErrorKind, Fd, Input, OpenMode, Output, Whence};
use rustix::fs::{OFlags, fcntl_getfl};
use rustix::termios::{LocalModes, tcgetattr};

use crate::world::*;

#[test]
fn a_thread_waiting_for_input_holds_up_no_other() {
    for as_reader in [false, true] {
        let (reader, mut writer) = std::io::pipe().unwrap();
        let shared = reader.try_clone().unwrap();
        let stdin = if as_reader {
            Input::Reader(Box::new(reader))
        } else {
            Input::Descriptor(reader.into())
        };
        let world = World::configured(&[], |config| config.stdin = stdin);
        let killed = world.process.background(async |p| p.hear(Fd(0)).await);
        assert!(world.reactor().turn(false));
        drop(killed);
        assert!(!(0..10).all(|_| world.reactor().turn(false)));
        writer.write_all(b"typed").unwrap();
        drop(writer);
        world.run(async |p| {
            assert_eq!(p.read(Fd(0), 2).await?, b"ty");
            assert_eq!([p.hear(Fd(0)).await, p.hear(Fd(0)).await], ["ped", ""]);
            assert_eq!(p.seek(Fd(0), 0, Whence::Start).await, Err(Error::IS_STREAM));
            Ok(())
        });
        assert!(!fcntl_getfl(shared).unwrap().contains(OFlags::NONBLOCK));
    }
}

#[test]
fn a_full_output_pipe_parks_only_its_writer() {
    let (mut reader, writer) = std::io::pipe().unwrap();
    let world = World::configured(&[], |config| {
        config.stdout = Output::Descriptor(writer.into())
    });
    let large = world
        .process
        .background(async |p| p.write(Fd(1), &vec![b'x'; 1 << 20]).await);
    assert_eq!(large.result(), None);
    let consumer = std::thread::spawn(move || reader.read_exact(&mut vec![0; 1 << 20]).unwrap());
    while world.reactor().turn(true) {}
    assert_eq!(large.result(), Some(Ok(1 << 20)));
    consumer.join().unwrap();
    world.run(async |p| {
        // A child that another test is starting may hold the reading end for a moment.
        while p.write(Fd(1), b"more").await.map_err(|error| error.kind())
            != Err(ErrorKind::ClosedOutput)
        {
            p.settle().await;
        }
        Ok(())
    });
}

#[test]
fn redirected_input_can_seek() {
    let source = World::new(&["0123456789"]);
    let mut file = std::fs::File::open(source.host("0123456789")).unwrap();
    file.read_exact(&mut [0; 2]).unwrap();
    World::configured(&[], |config| config.stdin = Input::Descriptor(file.into())).run(async |p| {
        assert_eq!(p.read(Fd(0), 2).await?, b"23");
        assert_eq!(p.seek(Fd(0), -3, Whence::End).await?, 5);
        assert_eq!(p.hear(Fd(0)).await, "789");
        p.seek(Fd(0), 0, Whence::Start).await?;
        assert_eq!(p.hear(Fd(0)).await, "23456789");
        Ok(())
    });
}

#[test]
fn raw_mode_ends_with_consctl_or_with_the_run() {
    use rustix::pty::{OpenptFlags, ioctl_tiocgptpeer, openpt, unlockpt};
    let flags = OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC;
    let master = openpt(flags).unwrap();
    unlockpt(&master).unwrap();
    let terminal = ioctl_tiocgptpeer(&master, flags).unwrap();
    let is_raw = || {
        !tcgetattr(&terminal)
            .unwrap()
            .local_modes
            .intersects(LocalModes::ICANON | LocalModes::ECHO)
    };
    let world = World::configured(&[], |config| {
        config.stdin = Input::Descriptor(terminal.try_clone().unwrap())
    });
    world.run(async |p| {
        assert_eq!(p.fd2path(Fd(0))?, "#c/cons");
        let control = p.open("/dev/consctl", OpenMode::WRITE).await?;
        p.write(control, b"rawon").await?;
        rustix::io::write(&master, b"k")?;
        assert_eq!(p.hear(Fd(0)).await, "k");
        p.fds().close(control);
        assert!(!is_raw());
        p.write(p.open("/dev/consctl", OpenMode::WRITE).await?, b"rawon")
            .await
            .map(drop)
    });
    assert!(is_raw());
    world.process.kernel().shutdown();
    assert!(!is_raw());
}

#[test]
fn the_small_files_work() {
    World::new(&[]).run(async |p| {
        p.put("/dev/time", "5000000").await?;
        assert!((5_000_000..65_000_000).contains(&p.get("/dev/time").await.parse().unwrap()));
        p.put("/dev/sysname", "dante\n").await?;
        assert_eq!(p.get("/dev/sysname").await, "dante");
        assert_eq!(p.get("/dev/msec").await.len(), 11);
        assert!(p.get("/dev/drivers").await.contains("#| pipe\n"));
        let random = p.open("/dev/random", OpenMode::READ).await?;
        assert_ne!(p.read(random, 16).await?, p.read(random, 16).await?);
        assert_eq!(
            p.put("/dev/sysctl", "halt 3").await.unwrap_err().kind(),
            ErrorKind::Halt(3)
        );
        assert_eq!(p.put("/dev/random", "").await, Err(Error::PERMISSION));
        Ok(())
    });
}

#[test]
fn a_capability_changes_the_user_once() {
    World::new(&[]).run(async |p| {
        // RFC 2202's second HMAC-SHA1 vector, whose key is "Jefe".
        let user = "what do ya want for nothing?";
        let hash =
            b"\xef\xfc\xdf\x6a\xe5\xeb\x2f\xa2\xd2\x74\x16\xd5\xf1\x84\xdf\x9c\x25\x9a\x7c\x79";
        p.write(p.open("#¤/caphash", OpenMode::WRITE).await?, hash)
            .await?;
        let guest = p.spawn(1);
        guest.set_user("none");
        assert_eq!(guest.put("#¤/caphash", "").await, Err(Error::PERMISSION));
        assert_eq!(
            complaint(guest.put("#¤/capuse", &format!("{user}@jefe")).await),
            "invalid capability"
        );
        guest.put("#¤/capuse", &format!("{user}@Jefe")).await?;
        assert_eq!(&*guest.user(), user);
        assert_eq!(
            complaint(guest.put("#¤/capuse", &format!("{user}@Jefe")).await),
            "invalid capability"
        );
        p.remove("#¤/caphash").await?;
        assert_eq!(p.ls("#¤").await, "capuse");
        Ok(())
    });
}
