use super::{AnnealingParams, Chain};
use crate::order::decode;
use crate::order::placer::Placer;
use crate::placement::kernel::Isa;
use crate::placement::timeline::{Checkpoint, Timeline};
use crate::samples::{hospital, random_order};

#[test]
fn a_chain_improves_and_its_books_agree_with_a_fresh_decode() {
    for (seed, size, ends) in [(1, 40, false), (2, 40, true), (3, 400, false)] {
        let instance = hospital(seed, size, ends);
        let mut fresh = Placer::Timeline(Timeline::new(instance.clone(), Isa::available()[0]));
        let mut chain = Chain::new(fresh.clone(), random_order(&instance, seed), seed);
        let first = chain.best().0.clone();
        for _ in 0..20 {
            let params = AnnealingParams {
                target: chain.best().0.value as i32 - 1,
                softness: 100.0,
                heat: 1.0,
                unscheduled_heat: 5.0,
                late_heat: 50.0,
                most_lag: 10.0,
                patience: 0.2,
                pull: 0.5,
                stranded: 100.0,
                evenness: 0.5,
            };
            assert_eq!(chain.advance(&params, 100, None), 100);
            fresh.rewind(Checkpoint::default());
            assert!(chain.order.iter().all(|&s| fresh.place(s) == chain.outcomes[s]));
            assert!(chain.order.is_sorted_by_key(|&s| instance.surgeries[s].level));
        }
        let (cost, order) = chain.best();
        assert_eq!(*cost, decode::cost(&mut fresh, order));
        assert!(*cost < first);
    }
}
