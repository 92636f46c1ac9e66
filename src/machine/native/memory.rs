//! Memory for machine code. No page of it is ever writable and executable at once.

#![allow(unsafe_code)]

use std::ptr;

use libc::{
    MAP_ANONYMOUS, MAP_FAILED, MAP_NORESERVE, MAP_PRIVATE, PROT_EXEC, PROT_READ, PROT_WRITE,
};

/// The size of a page on x86-64.
const PAGE: usize = 1 << 12;

/// The system will not give memory, or will not let it be executed.
pub(super) struct Refused;

/// One range of addresses, so that every jump within it is a short one. It is filled from its start.
pub(super) struct Executable {
    base: *mut u8,
    capacity: usize,
    length: usize,
}

// SAFETY: the mapping belongs to this value alone, and to no thread.
unsafe impl Send for Executable {}

impl Executable {
    pub(super) fn new(capacity: usize) -> Result<Self, Refused> {
        let (capacity, flags) =
            (capacity.next_multiple_of(PAGE), MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE);
        // SAFETY: a new mapping, at a place that the system chooses, overlaps nothing.
        let base = unsafe { libc::mmap(ptr::null_mut(), capacity, libc::PROT_NONE, flags, -1, 0) };
        if base == MAP_FAILED {
            return Err(Refused);
        }
        Ok(Self { base: base.cast(), capacity, length: 0 })
    }

    /// The offset at which the next code will start.
    pub(super) fn len(&self) -> usize {
        self.length
    }

    pub(super) fn room(&self) -> usize {
        self.capacity - self.length
    }

    pub(super) fn address(&self, offset: usize) -> usize {
        self.base.expose_provenance() + offset
    }

    /// Adds code, for which there must be room. After a refusal, none of the code may be run.
    pub(super) fn append(&mut self, code: &[u8]) -> Result<(), Refused> {
        assert!(code.len() <= self.room());
        let (first, end) = (self.length / PAGE * PAGE, self.length + code.len());
        let protect = |access| {
            debug_assert!(end.next_multiple_of(PAGE) <= self.capacity);
            // SAFETY: the pages lie within the mapping. Native code calls nothing, so none of it
            // is running.
            let status =
                unsafe { libc::mprotect(self.base.add(first).cast(), end - first, access) };
            if status == 0 { Ok(()) } else { Err(Refused) }
        };
        protect(PROT_READ | PROT_WRITE)?;
        // SAFETY: the bytes lie within the pages that are now writable.
        unsafe { self.base.add(self.length).copy_from_nonoverlapping(code.as_ptr(), code.len()) };
        protect(PROT_READ | PROT_EXEC)?;
        self.length = end.next_multiple_of(32);
        Ok(())
    }
}

impl Drop for Executable {
    fn drop(&mut self) {
        // SAFETY: this is the whole mapping, and nothing is running in it.
        unsafe { libc::munmap(self.base.cast(), self.capacity) };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What the system allows at an address, as `rwxp`.
    fn access(address: usize) -> String {
        let maps = std::fs::read_to_string("/proc/self/maps").unwrap();
        let holds = |line: &&str| {
            let mut ends =
                line.split(['-', ' ']).map(|end| usize::from_str_radix(end, 16).unwrap());
            (ends.next().unwrap()..ends.next().unwrap()).contains(&address)
        };
        maps.lines().find(holds).unwrap().split(' ').nth(1).unwrap().into()
    }

    #[test]
    fn code_cannot_be_written_and_the_rest_cannot_be_touched() {
        let Ok(mut memory) = Executable::new(4 * PAGE) else { panic!("no memory") };
        for length in [1, PAGE, PAGE] {
            assert!(memory.append(&vec![0xc3; length]).is_ok());
        }
        let pages = [0, 1, 2, 3].map(|page| access(memory.address(page * PAGE)));
        assert_eq!(pages, ["r-xp", "r-xp", "r-xp", "---p"]);
    }
}
