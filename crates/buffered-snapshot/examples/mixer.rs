//! Mixer voices at audio rate, and a meter that reads them all at once.
//!
//! Each audio thread renders a chord, a block of 64 frames at a time, and publishes 64 bytes for each
//! voice. It never allocates or waits for the meter. The meter draws a state that the mixer really
//! had, so within a chord no voice is ever ahead of one that is rendered before it.
//!
//! A scan sees only the newest values, and about 25 blocks pass between two looks of the meter. So
//! the meter tells each voice which block it saw last, and the voice holds its loudest since then.
//!
//! Run it with `cargo run --release -p buffered-snapshot --example mixer`.

use std::f32::consts::TAU;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;
use std::thread;
use std::time::{Duration, Instant};

use buffered_snapshot::{Error, Scanner, Snapshot, Writer};

const RATE: u16 = 48_000;
const FRAMES: u16 = 64;
/// The pitches of each audio thread's voices, in hertz.
const CHORDS: [[f32; 3]; 2] = [[130.8, 164.8, 196.0], [523.3, 659.3, 784.0]];
const VOICES: usize = CHORDS.len() * CHORDS[0].len();

#[derive(Clone, Default)]
struct Voice {
    blocks: u32,
    hertz: f32,
    /// In turns.
    phase: f32,
    gain: f32,
    /// The peaks of the last few blocks, newest first.
    peaks: [f32; 11],
    /// The highest peak since the block that the meter last said it had seen.
    held: f32,
}

const _: () = assert!(size_of::<Voice>() == 64);

impl Voice {
    /// Adds a block of a fading sine wave to `mix`. The meter has seen the first `seen` blocks.
    fn render(&mut self, mix: &mut [f32], seen: u32) {
        let mut peak = 0_f32;
        for frame in mix {
            let sample = self.gain * (TAU * self.phase).sin();
            self.phase = (self.phase + self.hertz / f32::from(RATE)).fract();
            peak = peak.max(sample.abs());
            *frame += sample;
        }
        self.gain *= 1.0 - self.hertz / 100_000.0;
        self.held = self.loudest_since(seen).max(peak);
        self.peaks.rotate_right(1);
        self.peaks[0] = peak;
        self.blocks += 1;
    }

    /// The highest peak after the first `seen` blocks. It is never too low. It can be too high if
    /// the meter was delayed between its scan and its answer, for longer than `peaks` reaches back.
    fn loudest_since(&self, seen: u32) -> f32 {
        match self.peaks.get(..(self.blocks - seen) as usize) {
            Some(unseen) => unseen.iter().copied().fold(0.0, f32::max),
            None => self.held,
        }
    }
}

/// An audio thread's end of one voice.
struct Player<'a> {
    voice: Writer<Voice>,
    seen: &'a AtomicU32,
}

impl Player<'_> {
    fn render(&mut self, mix: &mut [f32]) {
        // Any count that the meter has stored will do, since an old one only holds a peak longer.
        let seen = self.seen.load(Relaxed);
        self.voice.update(|voice| voice.render(mix, seen));
    }
}

/// What the meter shows for one voice.
struct Reading {
    hertz: f32,
    blocks: u32,
    /// The peak of the loudest block since the meter's last look.
    peak: f32,
}

struct Meter<'a> {
    voices: Scanner<Voice>,
    /// For each voice, how many blocks the last look saw.
    seen: &'a [AtomicU32],
}

impl Meter<'_> {
    fn look(&mut self) -> Vec<Reading> {
        let read = |(voice, seen): (&Voice, &AtomicU32)| {
            let peak = voice.loudest_since(seen.swap(voice.blocks, Relaxed));
            Reading { hertz: voice.hertz, blocks: voice.blocks, peak }
        };
        self.voices.scan().iter().zip(self.seen).map(read).collect()
    }
}

/// A player for each voice of each chord, and their meter.
fn connect(seen: &[AtomicU32; VOICES]) -> Result<(Vec<Player<'_>>, Meter<'_>), Error> {
    let voice = |&hertz| Voice { hertz, gain: 1.0, ..Voice::default() };
    let voices = Snapshot::new(CHORDS.as_flattened().iter().map(voice))?;
    let player = |(index, seen)| Ok(Player { voice: voices.writer(index)?, seen });
    let players = seen.iter().enumerate().map(player).collect::<Result<_, Error>>()?;
    Ok((players, Meter { voices: voices.scanner()?, seen }))
}

/// An audio thread. Sleeping stands in for the sound card's call.
fn play(chord: &mut [Player<'_>], blocks: u32) {
    let start = Instant::now();
    for block in 1..=blocks {
        let mut mix = [0.0; FRAMES as usize];
        for player in &mut *chord {
            player.render(&mut mix);
        }
        std::hint::black_box(mix);
        let due = Duration::from_secs(FRAMES.into()) * block / RATE.into();
        thread::sleep(due.saturating_sub(start.elapsed()));
    }
}

/// Runs `audio` on a thread for each chord, and gives `show` the meter's readings every `period`.
fn run(
    audio: impl Fn(&mut [Player<'_>]) + Sync,
    period: Duration,
    mut show: impl FnMut(&[Reading]),
) -> Result<(), Error> {
    let seen = Default::default();
    let (mut players, mut meter) = connect(&seen)?;
    thread::scope(|scope| {
        let chords = players.chunks_mut(CHORDS[0].len());
        let threads: Vec<_> = chords.map(|chord| scope.spawn(|| audio(chord))).collect();
        while !threads.iter().all(thread::ScopedJoinHandle::is_finished) {
            thread::sleep(period);
            show(&meter.look());
        }
    });
    show(&meter.look());
    Ok(())
}

fn draw(readings: &[Reading]) {
    let played = Duration::from_secs(FRAMES.into()) * readings[0].blocks / RATE.into();
    print!("{:4} ms ", played.as_millis());
    for Reading { hertz, peak, .. } in readings {
        let lit = (0..10_u8).filter(|&lamp| *peak > f32::from(lamp) / 10.0 + 0.05).count();
        print!("{hertz:4.0} Hz {:10} ", "#".repeat(lit));
    }
    println!();
}

fn main() -> Result<(), Error> {
    let two_seconds = 2 * u32::from(RATE / FRAMES);
    run(|chord| play(chord, two_seconds), Duration::from_secs(1) / 30, draw)
}

#[test]
fn the_voices_never_allocate_and_the_meter_sees_real_states() {
    const BLOCKS: u32 = 150;

    let audio = |chord: &mut [Player<'_>]| {
        let ((), usage) = testkit::alloc::measure(|| play(chord, BLOCKS));
        assert_eq!((usage.allocations, usage.bytes), (0, 0));
    };
    let mut blocks = Vec::new();
    let show = |readings: &[Reading]| {
        blocks = readings.iter().map(|reading| reading.blocks).collect();
        for chord in blocks.chunks(3) {
            assert!(chord.is_sorted_by(|a, b| a >= b) && chord[0] - chord[2] <= 1, "{chord:?}");
        }
    };
    run(audio, Duration::from_micros(50), show).unwrap();
    assert_eq!(blocks, [BLOCKS; VOICES]);
}

/// Plays one block, and returns its peak.
#[cfg(test)]
fn peak_of_a_block(player: &mut Player<'_>) -> f32 {
    let mut mix = [0.0; FRAMES as usize];
    player.render(&mut mix);
    mix.into_iter().map(f32::abs).fold(0.0, f32::max)
}

/// The voice fades, so the loudest block is among the oldest.
#[test]
fn the_meter_shows_the_loudest_block_since_its_last_look() {
    let seen = Default::default();
    let (mut players, mut meter) = connect(&seen).unwrap();
    for blocks in [25, 25, 0, 1, 10, 11, 12, 13, 300, 2] {
        let loudest = (0..blocks).map(|_| peak_of_a_block(&mut players[0])).fold(0.0, f32::max);
        assert_eq!(meter.look()[0].peak.to_bits(), loudest.to_bits(), "after {blocks} blocks");
    }
}

#[test]
fn a_meter_that_answers_late_misses_no_peak() {
    for late in [1, 11, 12, 40] {
        let seen = Default::default();
        let (mut players, mut meter) = connect(&seen).unwrap();
        let mut play =
            |blocks| (0..blocks).map(|_| peak_of_a_block(&mut players[5])).fold(0.0, f32::max);
        let before = play(25);
        let scanned = meter.voices.scan()[5].blocks;
        let meanwhile = play(late);
        meter.seen[5].store(scanned, Relaxed);
        let since = meanwhile.max(play(25));
        let expected = if late <= 11 { since } else { before };
        assert!(before > since);
        assert_eq!(meter.look()[5].peak.to_bits(), expected.to_bits(), "{late} blocks late");
    }
}
