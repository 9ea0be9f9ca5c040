//! Every algorithm through the model checkers.
#![cfg(snapshot_model)]

#[path = "../adapter/mod.rs"]
mod adapter;
mod costs;
mod schedules;
mod stages;

for_each_subject!(testkit::models);
