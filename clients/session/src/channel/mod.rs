//! A one-way stream of messages from a process to `run`.
//!
//! Files are the one means that reaches every descendant, passes through Wine and outlasts a crash. Each
//! process claims a numbered folder and appends to numbered segments in it. The receiver deletes those that
//! it has read, and a sender that gets far ahead waits, so a channel's size is bounded.

mod presence;
mod receiver;
mod sender;

use std::path::{Path, PathBuf};

pub(crate) use presence::Presence;
pub(crate) use receiver::Receiver;
pub(crate) use sender::Sender;

/// A segment ends with the message that takes it past this length.
const SEGMENT_BYTES: usize = 4 << 20;
const MAX_UNREAD_SEGMENTS: u64 = 8;
/// The file that the owner of a folder holds while it lives: `run` in the session's, a sender in its own.
pub(crate) const OWNER: &str = "owner";
/// What a sender that cannot go on renames that file to, which needs no room on a full disk.
const BROKEN: &str = "broken";

/// The folder of a channel, or the file of a segment.
fn numbered(folder: &Path, number: u64) -> PathBuf {
    folder.join(number.to_string())
}

#[cfg(test)]
mod tests {
    use std::borrow::Cow;
    use std::io::Write;
    use std::{fs, thread};

    use super::*;
    use crate::message::Message;

    fn texts(receiver: &mut Receiver) -> Vec<String> {
        let mut texts = Vec::new();
        let mut take = |message: Message<'_>| match message {
            Message::Warning(text) => texts.push(text.into_owned()),
            other => panic!("{other:?}"),
        };
        while receiver.receive(&mut take).unwrap() {}
        texts
    }

    #[test]
    fn a_long_stream_arrives_in_order_and_takes_bounded_room() {
        let session = tempfile::tempdir().unwrap();
        let _run = Presence::hold(&session.path().join(OWNER)).unwrap();
        let mut sender = Sender::claim(session.path()).unwrap();
        let mut receiver = Receiver::find(session.path(), sender.number()).unwrap();
        let text = |index: u64| index.to_string() + &" ".repeat(SEGMENT_BYTES);
        let count = MAX_UNREAD_SEGMENTS + 4;
        let sending = thread::spawn(move || {
            (0..count).for_each(|index| sender.send(&Message::Warning(text(index).into())).unwrap());
        });

        let folder = numbered(session.path(), 1);
        while !numbered(&folder, MAX_UNREAD_SEGMENTS - 1).exists() {
            thread::yield_now();
        }
        thread::sleep(std::time::Duration::from_millis(200));
        assert!(!numbered(&folder, MAX_UNREAD_SEGMENTS).exists() && receiver.has_sender());

        let mut received = Vec::new();
        while received.len() < count as usize {
            received.extend(texts(&mut receiver));
        }
        sending.join().unwrap();
        assert!(received.into_iter().eq((0..count).map(text)));
        assert!(fs::read_dir(&folder).unwrap().count() <= 2 && !receiver.has_sender());
    }

    #[test]
    fn a_sender_gives_up_once_run_has_gone() {
        let session = tempfile::tempdir().unwrap();
        drop(Presence::hold(&session.path().join(OWNER)).unwrap());
        let mut sender = Sender::claim(session.path()).unwrap();
        let message = Message::Warning(" ".repeat(SEGMENT_BYTES).into());
        assert!((0..=MAX_UNREAD_SEGMENTS).any(|_| sender.send(&message).is_err()));
        assert!(Receiver::find(session.path(), 1).unwrap().is_broken());
    }

    #[test]
    fn half_a_message_waits_for_its_rest() {
        let session = tempfile::tempdir().unwrap();
        Sender::claim(session.path()).unwrap().send(&Message::Warning(Cow::Borrowed("whole"))).unwrap();
        assert_eq!(Sender::claim(session.path()).unwrap().number(), 2);
        let segment = numbered(&numbered(session.path(), 1), 0);
        let bytes = fs::read(&segment).unwrap();
        let mut file = fs::File::options().append(true).open(&segment).unwrap();
        let mut receiver = Receiver::find(session.path(), 1).unwrap();
        for piece in bytes.chunks(bytes.len() - 3) {
            file.write_all(piece).unwrap();
            assert_eq!(texts(&mut receiver), ["whole"]);
        }
    }
}
