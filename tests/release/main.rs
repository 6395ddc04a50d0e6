//! What was written against release 0.1.0 still works: its problem files, the keys of its reports,
//! and a program that uses each crate. This code must compile against that release too.
//!
//! `flags.json` and `runs.json` are for the command, and `dstab-cli` tests them.

mod client;
mod files;
mod keys;
mod reports;
