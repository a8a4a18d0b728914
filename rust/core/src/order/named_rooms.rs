//! Keys that name each surgery's operating room, as well as its place in the order.
//!
//! The decoder's own choice of rooms cannot give the tightest schedules. A key has 53 bits, of
//! which an order needs only the first 20. The last 20 are then a signature, and the 13 between
//! them name a room. Only a vector in which every key is signed is read in this way.

const ROOM_BITS: u32 = 13;
const SIGNATURE_BITS: u32 = 20;
const SIGNATURE: u64 = 0xA7_3C9;
const STEPS: f64 = (1_u64 << 53) as f64;

pub const MOST_SURGERIES: usize = 1 << (53 - ROOM_BITS - SIGNATURE_BITS);
pub const MOST_ROOMS: u32 = (1 << ROOM_BITS) - 1;

/// A surgery, and the unit of its operating room unless the decoder is to choose that.
pub type Turn = (usize, Option<u32>);

/// Evenly spaced keys that decode to `turns`, which must be within the limits.
pub fn keys_of(turns: &[Turn]) -> Vec<f64> {
    let mut keys = vec![0.0; turns.len()];
    for (position, &(surgery, room)) in turns.iter().enumerate() {
        let rank = ((2 * position + 1) as u64 * MOST_SURGERIES as u64) / (2 * turns.len() as u64);
        let bits = rank << ROOM_BITS | room.map_or(0, |unit| u64::from(unit) + 1);
        keys[surgery] = (bits << SIGNATURE_BITS | SIGNATURE) as f64 / STEPS;
    }
    keys
}

/// By surgery, the rooms that `keys` name. Empty for any other keys.
pub fn rooms_of(keys: &[f64]) -> Vec<Option<u32>> {
    let room = |key: &f64| {
        let bits = (key * STEPS) as u64;
        let unit = ((bits >> SIGNATURE_BITS) as u32 & MOST_ROOMS).checked_sub(1);
        (bits & ((1 << SIGNATURE_BITS) - 1) == SIGNATURE).then_some(unit)
    };
    keys.iter().map(room).collect::<Option<_>>().unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::order::decode;

    #[test]
    fn keys_keep_their_order_and_rooms_and_other_keys_name_none() {
        let turns = [(2, Some(0)), (0, None), (1, Some(MOST_ROOMS - 1))];
        let mut keys = keys_of(&turns);
        assert!(0.0 < keys[2] && keys[2] < keys[0] && keys[0] < keys[1] && keys[1] < 1.0);
        assert_eq!(rooms_of(&keys), [None, Some(MOST_ROOMS - 1), Some(0)]);
        keys[0] = 0.5;
        assert_eq!(rooms_of(&keys), []);
        for size in 1..500 {
            assert_eq!(rooms_of(&decode::keys_of(&Vec::from_iter(0..size))), []);
        }
    }
}
