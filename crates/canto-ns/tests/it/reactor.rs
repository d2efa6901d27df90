use std::cell::RefCell;
use std::rc::Rc;
use std::time::Duration;

use canto_ns::{Lock, Reactor};

use crate::world::*;

#[test]
fn only_waits_for_the_outside_keep_a_run_alive() {
    let world = World::new(&[]);
    let (p, reactor) = (&world.process, world.reactor());
    let [_, end] = p.pipe().unwrap();
    assert_eq!(reactor.block_on(p.read(end, 1)), None);
    let sleeper = reactor.start(reactor.sleep(Duration::MAX));
    assert!(reactor.turn(false) && !reactor.is_idle());
    drop(sleeper);
    assert!(!reactor.turn(true) && reactor.is_idle());
}

#[test]
fn timers_fire_in_order() {
    let reactor = Reactor::new().unwrap();
    let log = Rc::new(RefCell::new(Vec::new()));
    for (number, delay) in [(0, 0), (1, 2), (2, 2), (3, 5)] {
        let (log, sleep) = (log.clone(), reactor.sleep(Duration::from_millis(delay)));
        reactor.spawn(async move {
            sleep.await;
            log.borrow_mut().push(number);
        });
    }
    while reactor.turn(true) {}
    assert_eq!(*log.borrow(), [0, 1, 2, 3]);
}

#[test]
fn another_host_thread_can_interrupt_a_turn() {
    let reactor = Reactor::new().unwrap();
    let sleeper = reactor.start(reactor.sleep(Duration::MAX));
    let notifier = reactor.notifier();
    let thread = std::thread::spawn(move || notifier.notify());
    assert!(reactor.turn(true) && !sleeper.is_finished());
    thread.join().unwrap();
}

#[test]
fn more_jobs_than_helper_threads_all_finish() {
    let world = World::new(&[]);
    let square = |n: usize| {
        world
            .process
            .background(async move |p| p.kernel().reactor().unblock(move || n * n).await)
    };
    let jobs: Vec<_> = (0..40).map(square).collect();
    while world.reactor().turn(true) {}
    assert!((0..40).all(|n| jobs[n].result() == Some(Ok(n * n))));
}

#[test]
fn a_lock_passes_over_killed_waiters() {
    World::new(&[]).run(async |p| {
        let lock = Rc::new(Lock::default());
        let held = lock.acquire().await;
        let [early, next, last] = [(); 3]
            .map(|()| lock.clone())
            .map(|lock| p.background(async move |_| drop(lock.acquire().await)));
        drop(early);
        drop(held);
        drop(next);
        p.settle().await;
        assert_eq!(last.result(), Some(()));
        drop(lock.acquire().await);
        Ok(())
    });
}
