//! The order of reports and failures, on any number of threads.

use std::num::NonZeroUsize;

use lamrho::syntax::Reader;
use lamrho::{Limits, Machine, Signature, Terms};
use lamrho_driver::{Event, Queue, ThreadError, Worker, check};

#[derive(Debug, PartialEq)]
struct Failure(String);

impl From<ThreadError> for Failure {
    fn from(error: ThreadError) -> Self {
        Self(error.to_string())
    }
}

enum Job {
    Say(usize),
    Fail(&'static str),
    Loop,
}

struct Tester {
    limits: Limits,
    latest: usize,
}

impl Worker for Tester {
    type Job = Job;
    type Report = usize;
    type Failure = Failure;

    fn check(&mut self, job: Job, reports: &mut Vec<usize>) -> Result<(), Failure> {
        match job {
            Job::Say(number) => {
                assert!(number >= self.latest, "a worker's jobs are in order");
                self.latest = number;
                reports.push(number);
                Ok(())
            }
            Job::Fail(message) => Err(Failure(message.into())),
            Job::Loop => {
                let (signature, mut terms) = (Signature::new(), Terms::new());
                let omega = Reader::new(&signature).term(r"(\x.x x) (\x.x x)", &mut terms).unwrap();
                let mut machine = Machine::new(&signature);
                machine.set_limits(self.limits.clone());
                let stop = machine.normalize(&mut terms, omega).unwrap_err();
                Err(Failure(stop.to_string()))
            }
        }
    }
}

/// Checks that every number of threads gives these reports and this verdict.
fn expect(
    read: impl Fn(&mut Queue<Tester>) -> Result<(), Failure> + Sync,
    reports: &[usize],
    verdict: Result<usize, &str>,
) {
    for threads in [1, 2, 5].map(|count| NonZeroUsize::new(count).unwrap()) {
        let (mut seen, mut accepted) = (Vec::new(), 0);
        let new_worker = |limits: &Limits| Tester { limits: limits.clone(), latest: 0 };
        let outcome = check(threads, &Limits::new(), new_worker, &read, |event| {
            match event {
                Event::Report(number) => seen.push(number),
                Event::Progress(bytes) => accepted += bytes,
            }
            Ok(())
        });
        assert_eq!(seen, reports);
        assert_eq!(outcome.map(|()| accepted), verdict.map_err(|text| Failure(text.into())));
    }
}

#[test]
fn reports_come_in_order() {
    let read = |queue: &mut Queue<Tester>| {
        (0..2000).try_for_each(|number| {
            queue.advance(20_000);
            queue.push(Job::Say(number))
        })
    };
    expect(read, &Vec::from_iter(0..2000), Ok(40_000_000));
}

#[test]
fn the_first_failure_wins_and_cancels_the_rest() {
    let read = |queue: &mut Queue<Tester>| {
        for job in [Job::Say(1), Job::Fail("first"), Job::Say(2), Job::Fail("second")] {
            queue.push(job)?;
            queue.flush()?;
        }
        loop {
            queue.push(Job::Loop)?;
            queue.flush()?;
        }
    };
    expect(read, &[1], Err("first"));
}

#[test]
fn a_failure_cancels_the_readers_own_work() {
    let read = |queue: &mut Queue<Tester>| {
        queue.push(Job::Fail("job"))?;
        queue.worker()?.check(Job::Loop, &mut Vec::new())
    };
    expect(read, &[], Err("job"));
}

#[test]
fn the_readers_failure_comes_after_its_jobs() {
    let then_fail =
        |queue: &mut Queue<Tester>, job| queue.push(job).and(Err(Failure("read".into())));
    expect(|queue| then_fail(queue, Job::Say(1)), &[1], Err("read"));
    expect(|queue| then_fail(queue, Job::Fail("job")), &[], Err("job"));
}
