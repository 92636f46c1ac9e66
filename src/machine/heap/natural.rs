//! Native naturals as objects.

use super::memory::Heap;
use super::object::{Kind, Ref};
use crate::error::Stop;
use crate::term::Natural;

impl Heap {
    pub(crate) fn allocate_natural(
        &mut self,
        number: &Natural,
        most_bits: usize,
    ) -> Result<Ref, Stop> {
        if let Some(small) = number.to_u64() {
            return self.allocate_small(small);
        }
        if number.bits() > most_bits {
            return Err(Stop::NaturalSize);
        }
        let digit =
            |bytes: &[u8]| bytes.iter().rfold(0, |digit, &byte| digit << 8 | u32::from(byte));
        let digits: Vec<u32> = number.to_le_bytes().chunks(4).map(digit).collect();
        self.cell(Kind::Natural, &digits, &[])
    }

    #[inline]
    pub(crate) fn allocate_small(&mut self, number: u64) -> Result<Ref, Stop> {
        self.cell(Kind::Natural, &[number as u32, (number >> 32) as u32], &[])
    }

    #[inline]
    pub(crate) fn small_natural(&self, natural: Ref) -> Option<u64> {
        (self.header(natural).length() == 2).then(|| self.double_word(natural, 1))
    }

    pub(crate) fn natural(&self, natural: Ref) -> Natural {
        self.small_natural(natural).map(Natural::from).unwrap_or_else(|| {
            let bytes = self.fields(natural, 1).iter().flat_map(|digit| digit.to_le_bytes());
            Natural::from_le_bytes(&bytes.collect::<Vec<_>>())
        })
    }
}
