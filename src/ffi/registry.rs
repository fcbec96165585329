//! Values that C holds by a key, so that a stale key or a second user is refused and never touches freed memory.
//!
//! Nothing here waits for a lock, which would hang a child that was forked while another thread held it. Slots are
//! reused and never freed, so the list is as long as the most values that were ever alive at once.

use std::ptr;
use std::sync::atomic::{AtomicPtr, AtomicUsize, Ordering::SeqCst};
use std::sync::{Mutex, MutexGuard, TryLockError};

/// The key of a slot that is free.
const FREE: usize = 0;
/// The key of a slot that is being filled.
const CLAIMED: usize = usize::MAX;

pub(super) enum Refusal {
    Unknown,
    Busy,
}

pub(super) struct Registry<T: 'static> {
    first: AtomicPtr<Slot<T>>,
}

struct Slot<T> {
    key: AtomicUsize,
    value: Mutex<Option<Box<T>>>,
    next: AtomicPtr<Slot<T>>,
}

impl<T: Send> Registry<T> {
    pub const fn new() -> Self {
        Self { first: AtomicPtr::new(ptr::null_mut()) }
    }

    /// Keeps `value` under `key`, which no living value has.
    pub fn insert(&self, key: usize, value: T) {
        let value = Some(Box::new(value));
        // Claimed before it is locked: a lock on a slot that another thread has just filled would make that one busy.
        let claim = |slot: &&Slot<T>| slot.key.compare_exchange(FREE, CLAIMED, SeqCst, SeqCst).is_ok();
        for slot in self.slots().filter(|slot| slot.key.load(SeqCst) == FREE).filter(claim) {
            let Some(mut held) = slot.try_lock() else {
                slot.key.store(FREE, SeqCst);
                continue;
            };
            *held = value;
            drop(held);
            return slot.key.store(key, SeqCst);
        }
        let slot = Slot { key: AtomicUsize::new(key), value: Mutex::new(value), next: AtomicPtr::default() };
        let slot: &Slot<T> = Box::leak(Box::new(slot));
        let link = |first| {
            slot.next.store(first, SeqCst);
            Some(ptr::from_ref(slot).cast_mut())
        };
        // The closure never declines, so the update cannot fail.
        let _ = self.first.fetch_update(SeqCst, SeqCst, link);
    }

    /// Runs `body` as the only user of the value under `key`.
    pub fn with<R>(&self, key: usize, body: impl FnOnce(&mut T) -> R) -> Result<R, Refusal> {
        self.find(key)?.1.as_deref_mut().map(body).ok_or(Refusal::Unknown)
    }

    pub fn remove(&self, key: usize) -> Result<Box<T>, Refusal> {
        let (slot, mut held) = self.find(key)?;
        slot.key.store(FREE, SeqCst);
        held.take().ok_or(Refusal::Unknown)
    }

    fn find(&self, key: usize) -> Result<(&Slot<T>, Held<'_, T>), Refusal> {
        let has_key = |slot: &&Slot<T>| key != FREE && key != CLAIMED && slot.key.load(SeqCst) == key;
        let slot = self.slots().find(has_key).ok_or(Refusal::Unknown)?;
        let held = slot.try_lock().ok_or(Refusal::Busy)?;
        // It may have been removed between the search and the lock.
        if has_key(&slot) { Ok((slot, held)) } else { Err(Refusal::Unknown) }
    }

    fn slots(&self) -> impl Iterator<Item = &Slot<T>> {
        // SAFETY: a link is null or points to a leaked slot, which was complete before it was linked.
        let follow = |link: &AtomicPtr<Slot<T>>| unsafe { link.load(SeqCst).as_ref() };
        std::iter::successors(follow(&self.first), move |slot| follow(&slot.next))
    }
}

type Held<'a, T> = MutexGuard<'a, Option<Box<T>>>;

impl<T> Slot<T> {
    fn try_lock(&self) -> Option<Held<'_, T>> {
        match self.value.try_lock() {
            Ok(held) => Some(held),
            // Values see to their own state after a panic.
            Err(TryLockError::Poisoned(poisoned)) => Some(poisoned.into_inner()),
            Err(TryLockError::WouldBlock) => None,
        }
    }
}
