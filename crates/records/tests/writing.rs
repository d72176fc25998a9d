//! What is written reads back.

use latido_records::{Channel, MemoryFiles, Recording, open, write};
use proptest::{prelude::*, test_runner::RngSeed};

#[test]
fn csv_has_empty_cells_for_missing_samples_and_no_formulas() {
    let recording = Recording::new(vec![
        Channel::from_millivolts("MLII", 250.0, &[-0.145, f32::NAN]),
        Channel::from_millivolts("=1+\"2\"", 250.0, &[0.0, 2.0]),
    ]);
    let csv = String::from_utf8(write(&recording, "a.csv").unwrap().remove(0).1).unwrap();
    assert_eq!(csv, "time_s,MLII (mV),\"'=1+\"\"2\"\" (mV)\"\n0,-0.145,0\n0.004,,2\n");
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn wfdb_keeps_every_sample(values in prop::collection::vec(prop::option::of(-34f32..34.0), 1..40)) {
        let values: Vec<_> = values.iter().map(|mv| mv.unwrap_or(f32::NAN)).collect();
        let recording = Recording::new(vec![Channel::from_millivolts("Lead II", 360.0, &values); 2]);
        let files = MemoryFiles::from_iter(write(&recording, "my strip.hea").unwrap());
        prop_assert_eq!(open("my strip.hea", &files).unwrap(), recording);
    }
}
