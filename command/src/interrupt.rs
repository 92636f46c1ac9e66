//! SIGINT, and how it ends the process.
//!
//! On Ctrl-C a shell gets the signal too, and stops its script only if the command died of it. A
//! program that sends the signal gets the exit status 130.

use std::io;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use signal_hook::consts::SIGINT;
#[cfg(unix)]
use signal_hook::iterator::{SignalsInfo, exfiltrator::WithOrigin};
use signal_hook::{flag, low_level};

const INTERRUPTED: i32 = 130;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Sender {
    Program,
    Terminal,
}

impl Sender {
    pub(crate) fn end_process(self) -> ! {
        if self == Self::Terminal {
            // This comes back only if the system refuses.
            let _ = low_level::emulate_default_handler(SIGINT);
        }
        low_level::exit(INTERRUPTED)
    }
}

/// Ends the process at the signal, whoever sends it, where nothing can listen for it.
pub(crate) fn exit_at_once() -> io::Result<()> {
    let always = Arc::new(AtomicBool::new(true));
    flag::register_conditional_shutdown(SIGINT, INTERRUPTED, always).map(drop)
}

/// A flag that the signal sets.
pub(crate) fn flag() -> io::Result<Arc<AtomicBool>> {
    let raised = Arc::new(AtomicBool::new(false));
    flag::register(SIGINT, Arc::clone(&raised)).map(|_| raised)
}

#[cfg(unix)]
pub(crate) struct Listener(SignalsInfo<WithOrigin>);

#[cfg(unix)]
impl Listener {
    pub(crate) fn new() -> io::Result<Self> {
        SignalsInfo::new([SIGINT]).map(Self)
    }

    /// Who has sent the signal since this was last asked.
    pub(crate) fn take(&mut self) -> Option<Sender> {
        let senders = self.0.pending().map(|origin| origin.process);
        senders.map(|process| process.map_or(Sender::Terminal, |_| Sender::Program)).max()
    }
}

/// Elsewhere only a console sends the signal, and no shell tells a death from an exit.
#[cfg(not(unix))]
pub(crate) struct Listener(Arc<AtomicBool>);

#[cfg(not(unix))]
impl Listener {
    pub(crate) fn new() -> io::Result<Self> {
        flag().map(Self)
    }

    pub(crate) fn take(&mut self) -> Option<Sender> {
        self.0.swap(false, std::sync::atomic::Ordering::Relaxed).then_some(Sender::Program)
    }
}
