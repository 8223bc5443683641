//! `ogonek check --watch`: checks again whenever something that the last check looked at changes.

mod evidence;

use std::io;
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::thread;
use std::time::{Duration, Instant};

use rustc_hash::FxHashSet;

use self::evidence::{Evidence, Witness};
use super::{Findings, Request, check_in, files_asked_for};
use crate::host::Host;
use crate::print::Options;
use crate::source::roomy;
use crate::workspace::{Purpose, Workspace};

/// The shortest time between two looks at the disk.
const INTERVAL: Duration = Duration::from_millis(100);

/// How long an editor is given to finish a save of several steps.
const SETTLING: Duration = Duration::from_millis(25);

/// Whoever the results are for.
pub trait Audience: Sync {
    /// Hears that a check starts, and says how to lay out its messages.
    fn start(&self) -> Options;

    /// Takes the result of a check that ran to its end.
    fn show(&self, findings: &Findings);

    /// Whether the watch is to end. Another thread asks this, during a check too.
    fn has_left(&self) -> bool;
}

/// Checks, and checks again after each change, until the audience leaves. It fails if it cannot start a thread.
pub fn watch(request: &Request, audience: &impl Audience) -> io::Result<()> {
    let evidence = Arc::new(Evidence::default());
    let host: Rc<dyn Host> = Rc::new(Witness(evidence.clone()));
    let cancellation = host.cancellation();
    let new_workspace = || Workspace::new(host.clone(), Purpose::Editing, request.include.clone(), request.limits);
    let (mut workspace, mut ever_read) = (new_workspace(), FxHashSet::<PathBuf>::default());
    while !audience.has_left() {
        let options = audience.start();
        cancellation.store(false, Ordering::Relaxed);
        evidence.forget();
        let (files, mut findings) = files_asked_for(&request.paths, options);
        let listing = (files.clone(), findings.to_json());
        let is_unchanged = || {
            let (files, complaints) = files_asked_for(&request.paths, options);
            (files, complaints.to_json()) == listing && evidence.holds()
        };
        // The scope lasts until the lookout has seen a change, whether or not the check is over by then.
        thread::scope(|scope| {
            let lookout = || {
                wait_while(is_unchanged, audience);
                cancellation.store(true, Ordering::Relaxed);
            };
            thread::Builder::new().spawn_scoped(scope, lookout)?;
            roomy(|| {
                workspace.refresh();
                check_in(&mut workspace, &files, options, &mut findings);
            });
            if !cancellation.load(Ordering::Relaxed) {
                audience.show(&findings);
                // A workspace keeps every file that it has read, so it is replaced when most of them are out of use.
                let in_use = evidence.files_read();
                let count = in_use.len();
                ever_read.extend(in_use);
                if ever_read.len() > 2 * count + 16 {
                    roomy(|| workspace = new_workspace());
                    ever_read.clear();
                }
            }
            io::Result::Ok(())
        })?;
        thread::sleep(SETTLING);
    }
    // The process is about to end, and taking all this apart would only delay it.
    std::mem::forget(workspace);
    Ok(())
}

/// Returns when `is_unchanged` fails or the audience leaves. Asking takes at most a twentieth of the time.
fn wait_while(is_unchanged: impl Fn() -> bool, audience: &impl Audience) {
    let mut next_look = Instant::now();
    while !audience.has_left() {
        thread::sleep(INTERVAL);
        let start = Instant::now();
        if start >= next_look {
            if !is_unchanged() {
                return;
            }
            next_look = start + 20 * start.elapsed();
        }
    }
}
