//! Tells the crate when it is built for `ThreadSanitizer`, since stable Rust has no `cfg(sanitize)`.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(thread_sanitizer)");
    if std::env::var("CARGO_CFG_SANITIZE").is_ok_and(|all| all.contains("thread")) {
        println!("cargo::rustc-cfg=thread_sanitizer");
    }
}
