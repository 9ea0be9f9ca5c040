//! Mixer voices at audio rate, and a meter that reads them all at once.
//!
//! Each audio thread renders a chord, a block of 64 frames at a time, and publishes 64 bytes for each
//! voice. It never allocates or waits for the meter. The meter draws a state that the mixer really
//! had, so within a chord no voice is ever ahead of one that is rendered before it.
//!
//! Run it with `cargo run --release -p buffered-snapshot --example mixer`.

use std::f32::consts::TAU;
use std::thread;
use std::time::{Duration, Instant};

use buffered_snapshot::{Error, Snapshot, View, Writer};

const RATE: u16 = 48_000;
const FRAMES: u16 = 64;
/// The pitches of each audio thread's voices, in hertz.
const CHORDS: [[f32; 3]; 2] = [[130.8, 164.8, 196.0], [523.3, 659.3, 784.0]];

#[derive(Clone, Default)]
struct Voice {
    blocks: u32,
    hertz: f32,
    /// In turns.
    phase: f32,
    gain: f32,
    /// The peaks of the last few blocks, newest first.
    peaks: [f32; 12],
}

const _: () = assert!(size_of::<Voice>() == 64);

impl Voice {
    /// Adds a block of a fading sine wave to `mix`.
    fn render(&mut self, mix: &mut [f32]) {
        let mut peak = 0_f32;
        for frame in mix {
            let sample = self.gain * (TAU * self.phase).sin();
            self.phase = (self.phase + self.hertz / f32::from(RATE)).fract();
            peak = peak.max(sample.abs());
            *frame += sample;
        }
        self.gain *= 1.0 - self.hertz / 100_000.0;
        self.peaks.rotate_right(1);
        self.peaks[0] = peak;
        self.blocks += 1;
    }
}

/// An audio thread. Sleeping stands in for the sound card's call.
fn play(chord: &mut [Writer<Voice>], blocks: u32) {
    let start = Instant::now();
    for block in 1..=blocks {
        let mut mix = [0.0; FRAMES as usize];
        for voice in &mut *chord {
            voice.update(|voice| voice.render(&mut mix));
        }
        std::hint::black_box(mix);
        let due = Duration::from_secs(FRAMES.into()) * block / RATE.into();
        thread::sleep(due.saturating_sub(start.elapsed()));
    }
}

/// Runs `audio` on a thread for each chord, and gives `meter` a view every `period` until they end.
fn run(
    audio: impl Fn(&mut [Writer<Voice>]) + Sync,
    period: Duration,
    mut meter: impl FnMut(View<'_, Voice>),
) -> Result<(), Error> {
    let voice = |&hertz| Voice { hertz, gain: 1.0, ..Voice::default() };
    let voices = Snapshot::new(CHORDS.as_flattened().iter().map(voice))?;
    let writers = (0..voices.len()).map(|index| voices.writer(index));
    let mut writers = writers.collect::<Result<Vec<_>, _>>()?;
    let mut scanner = voices.scanner()?;
    thread::scope(|scope| {
        let chords = writers.chunks_mut(CHORDS[0].len());
        let threads: Vec<_> = chords.map(|chord| scope.spawn(|| audio(chord))).collect();
        while !threads.iter().all(thread::ScopedJoinHandle::is_finished) {
            meter(scanner.scan());
            thread::sleep(period);
        }
    });
    meter(scanner.scan());
    Ok(())
}

fn draw(view: View<'_, Voice>) {
    for voice in view {
        let peak = voice.peaks.into_iter().fold(0.0, f32::max);
        let lit = (0..10_u8).filter(|&lamp| peak > f32::from(lamp) / 10.0 + 0.05).count();
        print!("{:4.0} Hz {:10} ", voice.hertz, "#".repeat(lit));
    }
    println!();
}

fn main() -> Result<(), Error> {
    let two_seconds = 2 * u32::from(RATE / FRAMES);
    run(|chord| play(chord, two_seconds), Duration::from_millis(100), draw)
}

#[test]
fn the_voices_never_allocate_and_the_meter_sees_real_states() {
    const BLOCKS: u32 = 150;

    let audio = |chord: &mut [Writer<Voice>]| {
        let ((), usage) = testkit::alloc::measure(|| play(chord, BLOCKS));
        assert_eq!((usage.allocations, usage.bytes), (0, 0));
    };
    let mut blocks = Vec::new();
    let meter = |view: View<'_, Voice>| {
        blocks = view.iter().map(|voice| voice.blocks).collect();
        for chord in blocks.chunks(3) {
            assert!(chord.is_sorted_by(|a, b| a >= b) && chord[0] - chord[2] <= 1, "{chord:?}");
        }
    };
    run(audio, Duration::from_micros(50), meter).unwrap();
    assert_eq!(blocks, [BLOCKS; 6]);
}
