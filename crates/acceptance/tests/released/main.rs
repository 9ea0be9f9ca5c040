//! A program that uses all that the first release offered. It must keep building and passing as it
//! is: add to it for a later release, and change nothing.

mod adaptive;
mod common;
mod function;
mod maxarray;
mod partial;
mod shared;
mod single;
