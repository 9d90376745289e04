//! The background work that the window never waits for: solving the newest state, reading and
//! writing files, and studies.

mod checker;
mod job_queue;
mod key_results;
mod outcome;

#[cfg(test)]
mod tests;
mod worker;

pub(crate) use checker::{BackgroundChecker, BackgroundChecks, CheckedSolution};
pub(crate) use job_queue::{JobHandle, JobQueue};

pub(crate) use key_results::{KeyResults, SafetyDoubt};
pub(crate) use outcome::SolveOutcome;
pub(crate) use worker::{SolveRequest, SolveWorker, WorkerActivity};

/// Tells the window that there is something new to show.
pub(crate) type WakeWindow = std::sync::Arc<dyn Fn() + Send + Sync>;
