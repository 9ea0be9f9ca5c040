//! A program that uses all that the first two releases offered. It must keep building and passing as
//! it is: add to it for a later release, and change nothing.

mod adaptive;
mod blocks;
mod buffered;
mod common;
mod counter;
mod function;
mod maxarray;
mod partial;
mod prometheus;
mod shared;
mod single;
