//! A program that uses all that the first three releases offered. It must keep building and passing
//! as it is: add to it for a later release, and change nothing.

mod adaptive;
mod blocks;
mod buffered;
mod common;
mod counter;
mod counter_cells;
mod counter_readers;
mod drop_in;
mod function;
mod maxarray;
mod partial;
mod prometheus;
mod recorder;
mod shared;
mod single;
