use canto_ns::{Connection, Error, Fd, OpenMode, Process, Result};

use crate::world::*;

async fn local_port(p: &Process, connection: &Connection) -> String {
    let local = p.get(&format!("{}/local", connection.directory)).await;
    local.trim_end().rsplit('!').next().unwrap().to_owned()
}

/// Announces on `host`, dials it, and returns the caller's and the listener's connections.
pub async fn connect(p: &Process, host: &str) -> Result<(Connection, Connection)> {
    let announcement = p.announce(&format!("tcp!{host}!0")).await?;
    let caller = p
        .dial(
            &format!("net!{host}!{}", local_port(p, &announcement).await),
            None,
        )
        .await?;
    let mut callee = p.listen(&announcement.directory).await?;
    callee.data = Some(
        p.open(&format!("{}/data", callee.directory), OpenMode::READ_WRITE)
            .await?,
    );
    p.fds().close(announcement.control);
    Ok((caller, callee))
}

fn close(p: &Process, connection: &Connection) {
    connection
        .data
        .into_iter()
        .chain([connection.control])
        .for_each(|fd| p.fds().close(fd));
}

#[test]
fn tcp_carries_data_until_the_last_close() {
    let has_ipv6 = std::net::UdpSocket::bind("[::1]:0").is_ok();
    for (host, address) in [
        ("127.0.0.1", "127.0.0.1"),
        ("localhost", "127.0.0.1"),
        ("::1", "::1"),
    ] {
        if host == "::1" && !has_ipv6 {
            continue;
        }
        World::new(&[]).run(async |p| {
            let (caller, callee) = connect(p, host).await?;
            let (near, far) = (caller.data.unwrap(), callee.data.unwrap());
            let remote = p.get(&format!("{}/remote", callee.directory)).await;
            assert_eq!(
                remote,
                format!("{address}!{}\n", local_port(p, &caller).await)
            );
            assert_eq!(p.get("/net/tcp/1/status").await, "Established\n");
            let large: Vec<u8> = (0..8 << 20).map(|n: u32| (n % 251) as u8).collect();
            let copy = large.clone();
            let _writer = p.background(async move |p| p.write(near, &copy).await);
            assert!(p.readn(far, large.len()).await? == large);
            p.write(near, b"last").await?;
            close(p, &caller);
            assert_eq!([p.hear(far).await, p.hear(far).await], ["last", ""]);
            assert_eq!(p.get("/net/tcp/1/status").await, "Closed\n");
            assert_eq!(p.ls("/net/tcp").await, "0 1 2 clone");
            Ok(())
        });
    }
}

#[test]
fn a_hangup_wakes_those_who_wait() {
    World::new(&[]).run(async |p| {
        let (caller, callee) = connect(p, "127.0.0.1").await?;
        let announcement = p.announce("tcp!127.0.0.1!0").await?;
        let reader = p.background(async move |p| p.hear(caller.data.unwrap()).await);
        let listener =
            p.background(async move |p| p.listen(&announcement.directory).await.is_err());
        p.write(caller.control, b"hangup").await?;
        p.write(announcement.control, b"hangup").await?;
        assert_eq!(p.hear(callee.data.unwrap()).await, "");
        p.settle().await;
        assert_eq!(
            (reader.result(), listener.result()),
            (Some(String::new()), Some(true))
        );
        assert_eq!(
            p.write(caller.data.unwrap(), b"x").await,
            Err(Error::HUNG_UP)
        );
        Ok(())
    });
}

#[test]
fn failures_name_their_cause() {
    World::new(&[]).run(async |p| {
        // Bound and not listening, so the port is ours and refuses.
        let control = p.open("/net/tcp/clone", OpenMode::READ_WRITE).await?;
        p.write(control, b"bind 127.0.0.1!0").await?;
        let address = p.get("/net/tcp/0/local").await.trim_end().to_owned();
        let refusal = complaint(p.dial(&format!("tcp!{address}"), None).await);
        assert_eq!(refusal, format!("Connection refused (connect {address} )"));
        assert_eq!(complaint(p.listen("/net/tcp/0").await), "not announced");
        assert_eq!(
            complaint(p.dial("il!127.0.0.1!1", None).await),
            "network unavailable il (il!127.0.0.1!1)"
        );
        assert!(
            complaint(p.dial("tcp!127.0.0.1!nonesuch", None).await)
                .starts_with("cs: can't translate service")
        );
        assert_eq!(
            complaint(p.announce("nonsense").await),
            "bad dial string: nonsense"
        );
        assert_eq!(
            p.write(control, b"dance").await,
            Err(Error::UNKNOWN_CONTROL)
        );
        Ok(())
    });
}

#[test]
fn the_connection_server_knows_infernos_services() {
    World::new(&[]).run(async |p| {
        let cs = p.open("/net/cs", OpenMode::READ_WRITE).await?;
        p.write(cs, b"net!*!styx").await?;
        assert_eq!(shown(p.pread(cs, 100, 0).await), "/net/tcp/clone *!6666");
        assert_eq!(p.hear(cs).await, "");
        Ok(())
    });
}

#[test]
fn a_udp_header_addresses_the_reply() {
    for (verb, size) in [("headers", 52), ("oldheaders", 36), ("headers4", 12)] {
        World::new(&[]).run(async |p| {
            let server = p.announce("udp!127.0.0.1!0").await?;
            p.write(server.control, verb.as_bytes()).await?;
            let data = p.open("/net/udp/0/data", OpenMode::READ_WRITE).await?;
            let client: Fd = p
                .dial(
                    &format!("udp!127.0.0.1!{}", local_port(p, &server).await),
                    None,
                )
                .await?
                .data
                .unwrap();
            p.write(client, b"ping").await?;
            let request = p.read(data, 100).await?;
            assert_eq!(&request[size..], b"ping");
            p.write(data, &[&request[..size], b"pong"].concat()).await?;
            assert_eq!(p.hear(client).await, "pong");
            assert_eq!(p.write(data, b"short").await, Err(Error::SHORT_COUNT));
            Ok(())
        });
    }
}

#[test]
fn a_network_can_be_imported() {
    World::new(&["far/"]).run(async |p| {
        p.mount_export("/net", "/far").await?;
        let announcement = p.announce("/far/tcp!127.0.0.1!0").await?;
        let caller = p
            .dial(
                &format!("/far/tcp!127.0.0.1!{}", local_port(p, &announcement).await),
                None,
            )
            .await?;
        assert_eq!(
            p.listen(&announcement.directory).await?.directory,
            "/far/tcp/2"
        );
        p.put("/net/tcp/2/data", "hello").await?;
        assert_eq!(p.hear(caller.data.unwrap()).await, "hello");
        Ok(())
    });
}
