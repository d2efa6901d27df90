use canto_ns::{Fd, OpenMode, Process, Result, control_words};

use crate::world::*;

/// Starts a command on line 0, and returns its `ctl` and `wait` files.
async fn start(p: &Process, command: &str) -> Result<[Fd; 2]> {
    let control = p.open("#C/cmd/clone", OpenMode::READ_WRITE).await?;
    assert_eq!(p.hear(control).await, "0");
    let wait = p.open("#C/cmd/0/wait", OpenMode::READ).await?;
    p.write(control, format!("exec {command}").as_bytes())
        .await
        .map(|_| [control, wait])
}

async fn status(p: &Process, wait: Fd) -> String {
    control_words(p.hear(wait).await.as_bytes()).remove(4)
}

fn world() -> World {
    World::configured(&["here"], |config| config.allow_commands = true)
}

#[test]
fn a_command_has_streams_and_a_status() {
    world().run(async |p| {
        let [_, wait] = start(p, "sh -c 'cat here -; echo it''''s bad >&2; exit 3'").await?;
        p.put("#C/cmd/0/data", " and input").await?;
        assert_eq!(p.get("#C/cmd/0/data").await, "here and input");
        assert_eq!(p.get("#C/cmd/0/stderr").await, "its bad\n");
        assert_eq!(status(p, wait).await, "exit: 3");
        assert!(p.get("#C/cmd/0/status").await.starts_with("cmd/0 2 Done "));
        Ok(())
    });
}

#[test]
fn a_command_can_die_with_its_control_file() {
    world().run(async |p| {
        let [control, wait] = start(p, "sleep 100").await?;
        p.write(control, b"killonclose").await?;
        p.fds().close(control);
        assert_eq!(status(p, wait).await, "killed");
        Ok(())
    });
}

#[test]
fn a_missing_command_is_an_error_of_the_write() {
    world().run(async |p| {
        assert_eq!(
            complaint(start(p, "./absent").await),
            "exec failed: No such file or directory"
        );
        Ok(())
    });
}
