//! The search for subtypes, on planted ones.

use mfabiclust_core::subtypes::{Clusterings, Subtype, find_subtypes};
use mfabiclust_core::{Matrix, Monitor, Table, on_threads};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

const SAMPLES: usize = 90;
const GENES: usize = 200;

/// The members of two subtypes that cross. Genes 0 to 11 are up in the first, and 12 to 23 down in
/// the second.
const PLANTED: [fn(usize) -> bool; 2] = [|i| i < 9, |i| i % 3 == 0];

/// Column after column. Genes 24 to 63 are a graded module.
fn planted(shift: f64, module: f64) -> Vec<f64> {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let factor = Vec::from_iter((0..SAMPLES).map(|_| rng.sample::<f64, _>(StandardNormal)));
    let mean = |i: usize, j: usize| match j {
        0..12 if PLANTED[0](i) => shift,
        12..24 if PLANTED[1](i) => -shift,
        24..64 => module * factor[i],
        _ => 0.0,
    };
    let entry = |k: usize| mean(k % SAMPLES, k / SAMPLES) + rng.sample::<f64, _>(StandardNormal);
    (0..SAMPLES * GENES).map(entry).collect()
}

fn with_table<T>(values: &[f64], work: impl FnOnce(Table) -> T) -> T {
    work(Table { values, rows: SAMPLES, columns: &Vec::from_iter(0..values.len() / SAMPLES) })
}

fn search(values: &[f64], threads: usize) -> Vec<Subtype> {
    let find = || {
        with_table(values, |table| {
            find_subtypes(table, Clusterings::default(), None, 1, &Monitor::default())
        })
    };
    on_threads(threads, find).unwrap().unwrap()
}

fn members(values: &[f64], subtype: &Subtype) -> Vec<usize> {
    let scores = with_table(values, |table| subtype.rule.scores(table));
    (0..SAMPLES).filter(|&i| scores[i] > subtype.rule.threshold).collect()
}

fn assert_finds_planted(values: &[f64]) {
    let distinct = Vec::from_iter(search(values, 1).into_iter().filter(|one| one.is_distinct));
    assert_eq!(distinct.len(), 2);
    for (k, is_member) in PLANTED.iter().enumerate() {
        let expected = Vec::from_iter((0..SAMPLES).filter(|&i| is_member(i)));
        let found = distinct.iter().find(|one| members(values, one) == expected).unwrap();
        assert!(found.genes.len() >= 10 && found.genes.iter().all(|(j, _)| j / 12 == k));
        assert!(found.stability > 0.9 && found.sharpness > 20.0);
    }
}

#[test]
fn crossing_subtypes_are_found_under_a_module_in_any_units() {
    let mut values = planted(3.5, 1.5);
    assert_finds_planted(&values);
    for (j, column) in values.chunks_mut(SAMPLES).enumerate() {
        let unit = 10_f64.powi(j as i32 % 5 * 40 - 80);
        column.iter_mut().for_each(|value| *value = (*value + 7.0) * unit);
    }
    assert_finds_planted(&values);
}

#[test]
fn missing_values_hide_no_subtype_and_make_none() {
    let mut values = planted(4.0, 1.5);
    values.iter_mut().step_by(7).for_each(|value| *value = f64::NAN);
    for column in values.chunks_mut(SAMPLES).skip(40) {
        column[60..].fill(f64::NAN);
    }
    assert_finds_planted(&values);
}

#[test]
fn noise_has_none_and_neither_has_a_table_that_is_empty_or_constant() {
    let few_genes = planted(3.5, 0.0)[..2 * SAMPLES].to_vec();
    for values in [planted(0.0, 0.0), few_genes, vec![1.0; 9 * SAMPLES], vec![f64::NAN; SAMPLES]] {
        assert_eq!(search(&values, 1), []);
    }
    assert_eq!(search(&[], 1), []);
}

#[test]
fn threads_change_nothing_and_a_cancelled_search_gives_nothing() {
    let values = planted(3.5, 1.5);
    assert_eq!(search(&values, 1), search(&values, 3));
    let monitor = Monitor::default();
    monitor.cancel();
    assert_eq!(
        with_table(&values, |table| find_subtypes(
            table,
            Clusterings::default(),
            None,
            1,
            &monitor
        )),
        None
    );
}

#[test]
fn noise_in_pairs_that_mirror_each_other_has_none_once_that_is_known() {
    let mut values = planted(0.0, 0.0);
    values.chunks_mut(2).for_each(|pair| pair[1] = -pair[0]);
    let entry = |i: usize, pair: usize| f64::from(i / 2 == pair) * [1.0, -1.0][i % 2];
    let mixing = Matrix::from_fn(SAMPLES, SAMPLES / 2, entry);
    let count = |mixing| {
        let monitor = Monitor::default();
        let find = |table: Table| find_subtypes(table, Clusterings::default(), mixing, 1, &monitor);
        with_table(&values, find).unwrap().len()
    };
    assert!(count(None) > 0);
    assert_eq!(count(Some(mixing.as_ref())), 0);
}
