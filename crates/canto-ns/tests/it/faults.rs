//! Peers that misbehave, played by the test on the other end of a connection.

use canto_ns::ninep::{Data, Fid, Reply, Request, Tag};
use canto_ns::{Dir, Error, Fd, MountFlags, OpenMode, Process, Qid, Result, limits};

use crate::network::connect;
use crate::world::*;

async fn next_message(p: &Process, fd: Fd) -> Result<Vec<u8>> {
    let mut message = p.readn(fd, 4).await?;
    let size = u32::from_le_bytes(*message.first_chunk().ok_or(Error::HUNG_UP)?);
    message.extend(p.readn(fd, size as usize - 4).await?);
    Ok(message)
}

async fn ask(p: &Process, fd: Fd, request: Request) -> Result<Reply> {
    p.write(fd, &request.encode(Tag(1))).await?;
    Ok(Reply::decode(&next_message(p, fd).await?)?.1)
}

async fn answer(p: &Process, fd: Fd, reply: Reply) -> Result<Request> {
    let (tag, request) = Request::decode(&next_message(p, fd).await?)?;
    p.write(fd, &reply.encode(tag)).await.map(|_| request)
}

fn refusal(text: &str) -> Reply {
    Reply::Error { text: text.into() }
}

fn walk(new: u32, names: &[&str]) -> Request {
    Request::Walk {
        fid: Fid(0),
        new: Fid(new),
        names: names.iter().map(|&name| name.into()).collect(),
    }
}

fn attach() -> Request {
    Request::Attach {
        fid: Fid(0),
        auth: Fid::NONE,
        user: "u".into(),
        tree: String::new(),
    }
}

/// Exports `/tree` in the background, and returns the client's end.
async fn exported(p: &Process) -> Result<Fd> {
    let [server, client] = p.pipe()?;
    p.export(server, "/tree", false).await?;
    p.fds().close(server);
    Ok(client)
}

/// Mounts `client` on `/mnt`, playing the server's part on `server`.
async fn mount_by_hand(p: &Process, server: Fd, client: Fd) -> Result<()> {
    let mount =
        p.background(async move |p| p.mount(client, None, "/mnt", MountFlags::REPLACE, "").await);
    answer(
        p,
        server,
        Reply::Version {
            size: 1000,
            version: "9P2000".into(),
        },
    )
    .await?;
    answer(
        p,
        server,
        Reply::Attach {
            qid: Qid::directory(0),
        },
    )
    .await?;
    p.settle().await;
    p.fds().close(client);
    mount.result().unwrap().map(drop)
}

#[test]
fn a_message_has_the_layout_of_the_manual() {
    let message = Request::Walk {
        fid: Fid(1),
        new: Fid(2),
        names: vec!["ab".into()],
    }
    .encode(Tag(0x0304));
    assert_eq!(
        message,
        b"\x15\0\0\0\x6e\x04\x03\x01\0\0\0\x02\0\0\0\x01\0\x02\0ab"
    );
    let stat = Reply::Stat {
        entry: Box::new(Dir::unchanged()),
    }
    .encode(Tag(0));
    assert_eq!(
        (stat.len(), &stat[4..11]),
        (58, &[125, 0, 0, 49, 0, 47, 0][..])
    );
}

#[test]
fn the_server_refuses_what_the_protocol_forbids() {
    World::new(&["tree/f", "secret"]).run(async |p| {
        let fd = exported(p).await?;
        let version = |size, version: &str| Request::Version {
            size,
            version: version.into(),
        };
        assert_eq!(
            ask(p, fd, version(10, "9P2000")).await?,
            refusal("message size too small")
        );
        assert_eq!(
            ask(p, fd, version(999, "XP")).await?,
            Reply::Version {
                size: 999,
                version: "unknown".into()
            }
        );
        assert_eq!(
            ask(p, fd, version(!0, "9P2000.L")).await?,
            Reply::Version {
                size: 1 << 16,
                version: "9P2000".into()
            }
        );
        assert_eq!(ask(p, fd, walk(1, &[])).await?, refusal("no such fid"));
        let Reply::Attach { qid: root } = ask(p, fd, attach()).await? else {
            panic!()
        };
        assert_eq!(ask(p, fd, attach()).await?, refusal("fid in use"));
        assert_eq!(
            ask(p, fd, walk(1, &["..", "..", "secret"])).await?,
            Reply::Walk {
                qids: vec![root; 2]
            }
        );
        for name in ["../secret", "/secret", "#U", "#c", ""] {
            assert!(
                matches!(ask(p, fd, walk(1, &[name])).await?, Reply::Error { .. }),
                "{name}"
            );
            let create = Request::Create {
                fid: Fid(0),
                name: format!("{name}/x"),
                permissions: 0o644,
                mode: 1,
            };
            assert!(
                matches!(ask(p, fd, create).await?, Reply::Error { .. }),
                "{name}"
            );
        }
        let read = |offset| Request::Read {
            fid: Fid(0),
            offset,
            count: !0,
        };
        assert_eq!(
            ask(p, fd, read(0)).await?,
            refusal("read/write -- not open in suitable mode")
        );
        ask(
            p,
            fd,
            Request::Open {
                fid: Fid(0),
                mode: 0,
            },
        )
        .await?;
        assert_eq!(ask(p, fd, walk(1, &[])).await?, refusal("walk of open fid"));
        assert_eq!(
            ask(p, fd, read(5)).await?,
            refusal("can't seek on a directory")
        );
        assert_eq!(ask(p, fd, read(!0)).await?, refusal("negative i/o offset"));
        assert_eq!(
            ask(p, fd, Request::Remove { fid: Fid(0) }).await?,
            refusal("permission denied")
        );
        assert_eq!(
            ask(p, fd, Request::Clunk { fid: Fid(0) }).await?,
            refusal("no such fid")
        );
        Ok(())
    });
}

#[test]
fn a_bad_request_costs_only_its_connection() {
    let mut trailing = attach().encode(Tag(1));
    trailing.push(0);
    trailing[0] += 1;
    let too_long = walk(1, &["d"; 17]).encode(Tag(1));
    let bad: [&[u8]; 5] = [
        b"\0\0\0\0",
        b"\xff\xff\xff\xff",
        b"\x07\0\0\0\x6a\0\0",
        &trailing,
        &too_long,
    ];
    World::new(&["tree/f", "mnt/"]).run(async |p| {
        p.mount_export("/tree", "/mnt").await?;
        for message in bad {
            let fd = exported(p).await?;
            ask(p, fd, attach()).await?;
            ask(
                p,
                fd,
                Request::Create {
                    fid: Fid(0),
                    name: "new".into(),
                    permissions: 0o644,
                    mode: 1,
                },
            )
            .await?;
            ask(
                p,
                fd,
                Request::Write {
                    fid: Fid(0),
                    offset: 0,
                    data: Data(b"acknowledged".into()),
                },
            )
            .await?;
            p.write(fd, message).await?;
            assert_eq!(p.hear(fd).await, "");
            assert_eq!(p.get("/mnt/new").await, "acknowledged");
            p.remove("/mnt/new").await?;
        }
        Ok(())
    });
}

#[test]
fn a_client_cannot_pile_up_requests() {
    World::new(&["tree/"]).run(async |p| {
        p.bind("#|", "/tree", MountFlags::REPLACE).await?;
        let fd = exported(p).await?;
        for request in [
            attach(),
            walk(1, &["data"]),
            Request::Open {
                fid: Fid(1),
                mode: 0,
            },
        ] {
            ask(p, fd, request).await?;
        }
        let read = Request::Read {
            fid: Fid(1),
            offset: 0,
            count: 1,
        };
        for tag in 0..limits::EXPORT_REQUESTS as u16 {
            p.write(fd, &read.encode(Tag(tag + 2))).await?;
        }
        assert_eq!(
            ask(p, fd, read).await?,
            refusal("too many requests waiting (the limit is 4096 requests or 16 MiB)")
        );
        assert_eq!(
            ask(p, fd, Request::Flush { old: Tag(2) }).await?,
            Reply::Flush {}
        );
        assert!(matches!(
            ask(p, fd, walk(2, &[])).await?,
            Reply::Walk { .. }
        ));
        Ok(())
    });
}

#[test]
fn a_client_that_reads_nothing_is_made_to_wait() {
    let world = World::new(&["tree/"]);
    let fd = world
        .reactor()
        .block_on(exported(&world.process))
        .unwrap()
        .unwrap();
    let flood = async {
        for _ in 0..100_000 {
            world
                .process
                .write(fd, &attach().encode(Tag(1)))
                .await
                .unwrap();
        }
    };
    assert_eq!(world.reactor().block_on(flood), None);
}

#[test]
fn emus_largest_message_size_is_declined() {
    World::new(&[]).run(async |p| {
        let (client, server) = connect(p, "127.0.0.1").await?;
        let [client, server] = [client, server].map(|end| end.data.unwrap());
        let agreed = p.background(async move |p| p.fversion(client, 0, "").await);
        let version = "9P2000".to_owned();
        for size in [65560, 32792] {
            let version = version.clone();
            answer(p, server, Reply::Version { size, version }).await?;
        }
        assert_eq!(p.fversion(client, 0, "").await?, (32792, version));
        assert!(agreed.result().unwrap().is_ok());
        Ok(())
    });
}

#[test]
fn a_bad_or_dead_server_fails_its_callers() {
    let wrong_type = Reply::Clunk {}.encode(Tag(2));
    let cases: [(&[u8], &str); 4] = [
        (b"\x20\0\0\0\x7d", "i/o on hungup channel"),
        (
            b"\0\0\0\x01",
            "9P message of 16777216 bytes is too big (the limit is 1000)",
        ),
        (b"\x08\0\0\0\x7d\x02\0\0", "malformed 9P message"),
        (&wrong_type, "mount rpc error"),
    ];
    for (reply, expected) in cases {
        World::new(&["mnt/"]).run(async |p| {
            let [server, client] = p.pipe()?;
            mount_by_hand(p, server, client).await?;
            let callers = [(); 2].map(|()| p.background(async |p| complaint(p.stat("/mnt").await)));
            p.settle().await;
            p.write(server, reply).await?;
            p.fds().close(server);
            p.settle().await;
            assert_eq!(
                callers.map(|caller| caller.result().unwrap()),
                [expected; 2]
            );
            assert_eq!(complaint(p.stat("/mnt").await), expected);
            p.unmount(None, "/mnt").await
        });
    }
}

#[test]
fn a_fid_made_for_a_killed_caller_is_clunked_after_the_flush() {
    World::new(&["mnt/"]).run(async |p| {
        let [server, client] = p.pipe()?;
        mount_by_hand(p, server, client).await?;
        let caller = p.background(async |p| p.open("/mnt/f", OpenMode::READ).await);
        let (tag, Request::Walk { new, .. }) = Request::decode(&next_message(p, server).await?)?
        else {
            panic!()
        };
        drop(caller);
        p.write(
            server,
            &Reply::Walk {
                qids: vec![Qid::file(1)],
            }
            .encode(tag),
        )
        .await?;
        assert_eq!(
            answer(p, server, Reply::Flush {}).await?,
            Request::Flush { old: tag }
        );
        assert_eq!(
            answer(p, server, Reply::Clunk {}).await?,
            Request::Clunk { fid: new }
        );
        Ok(())
    });
}

#[test]
fn an_authentication_file_is_named_in_the_attach() {
    World::new(&["mnt/"]).run(async |p| {
        let [server, client] = p.pipe()?;
        let _mount = p.background(async move |p| {
            let auth = p.fauth(client, "tree").await?;
            p.write(auth, b"proof").await?;
            p.mount(client, Some(auth), "/mnt", MountFlags::REPLACE, "tree").await
        });
        answer(p, server, Reply::Version { size: 1000, version: "9P2000".into() }).await?;
        let qid = Qid { kind: Qid::AUTH, ..Qid::default() };
        let Request::Auth { auth, .. } = answer(p, server, Reply::Auth { qid }).await? else { panic!() };
        assert!(matches!(answer(p, server, Reply::Write { count: 5 }).await?, Request::Write { fid, .. } if fid == auth));
        assert!(matches!(answer(p, server, refusal("no")).await?, Request::Attach { auth: named, .. } if named == auth));
        Ok(())
    });
}

#[test]
fn a_silent_server_keeps_the_run_alive_only_for_a_caller() {
    let world = World::new(&["mnt/"]);
    world.run(async |p| {
        let (client, server) = connect(p, "127.0.0.1").await?;
        mount_by_hand(p, server.data.unwrap(), client.data.unwrap()).await
    });
    let is_alive = || (0..20).all(|_| world.reactor().turn(false));
    for _ in 0..2 {
        assert!(!is_alive());
        let _caller = world.process.background(async |p| p.stat("/mnt").await);
        assert!(is_alive());
    }
}

fn mutate(random: &mut fastrand::Rng, mut message: Vec<u8>) -> Vec<u8> {
    if random.u8(..4) == 0 {
        let at = random.usize(..message.len());
        message[at] = random
            .choice([
                0,
                1,
                0x7f,
                0xff,
                message[at] ^ 0x10,
                message[at].wrapping_add(1),
            ])
            .unwrap();
    }
    message
}

#[test]
fn the_server_survives_mutated_sessions() {
    let mut random = fastrand::Rng::with_seed(9);
    let session = [
        Request::Version {
            size: 300,
            version: "9P2000".into(),
        },
        attach(),
        walk(1, &["d"]),
        Request::Create {
            fid: Fid(1),
            name: "new".into(),
            permissions: 0o644,
            mode: 0x42,
        },
        Request::Write {
            fid: Fid(1),
            offset: 0,
            data: Data(b"text".into()),
        },
        Request::Read {
            fid: Fid(1),
            offset: 0,
            count: 100,
        },
        Request::Wstat {
            fid: Fid(1),
            changes: Box::new(renaming("newer")),
        },
        Request::Stat { fid: Fid(1) },
        Request::Flush { old: Tag(1) },
        Request::Open {
            fid: Fid(0),
            mode: 0,
        },
        Request::Read {
            fid: Fid(0),
            offset: 0,
            count: 100,
        },
        Request::Remove { fid: Fid(1) },
    ];
    let world = World::new(&["tree/d/f", "outside"]);
    for _ in 0..1000 {
        let [server, client] = world.process.pipe().unwrap();
        let export = world
            .process
            .background(async move |p| p.export(server, "/tree", true).await);
        for request in &session {
            world.run(async |p| {
                p.write(client, &mutate(&mut random, request.encode(Tag(1))))
                    .await
                    .map(drop)
            });
        }
        while world.reactor().turn(true) {}
        [client, server]
            .into_iter()
            .for_each(|fd| world.process.fds().close(fd));
        while world.reactor().turn(true) {}
        assert!(export.result().is_some());
    }
    assert_eq!(std::fs::read(world.host("outside")).unwrap(), b"outside");
}

#[test]
fn the_client_survives_mutated_sessions() {
    let world = World::new(&["tree/d/f", "mnt/"]);
    for seed in 0..1000 {
        let p = world.process.spawn(1);
        p.fork_namespace();
        p.new_fds(&[]).unwrap();
        let [relay, client] = p.pipe().unwrap();
        let server = world.reactor().block_on(exported(&p)).unwrap().unwrap();
        let relayer = p.background(async move |p| -> Result<()> {
            let mut random = fastrand::Rng::with_seed(seed);
            loop {
                p.write(server, &next_message(&p, relay).await?).await?;
                p.write(relay, &mutate(&mut random, next_message(&p, server).await?))
                    .await?;
            }
        });
        let user = p.background(async move |p| {
            p.mount(client, None, "/mnt", MountFlags::REPLACE, "")
                .await?;
            p.stat("/mnt/d/f").await?;
            p.dirread(p.open("/mnt/d", OpenMode::READ).await?).await?;
            p.read_file("/mnt/d/f", 100).await
        });
        while world.reactor().turn(true) {}
        drop(relayer);
        p.fds().close(relay);
        while world.reactor().turn(true) {}
        assert!(user.result().is_some(), "seed {seed}");
    }
}
