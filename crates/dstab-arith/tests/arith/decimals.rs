use dstab_arith::*;

#[test]
fn decimals_mean_what_they_say() {
    for (text, fraction) in [("0.1", "1/10"), ("-.5", "-1/2"), ("1.", "1"), ("+12.5E-3", "1/80")] {
        assert_eq!(parse_decimal(text).unwrap(), fraction.parse().unwrap());
    }
    for text in ["", ".", "1e", "1_0", "--1", "1.2.3", "nan", "0x10"] {
        assert_eq!(parse_decimal(text), Err(DecimalError::Malformed), "{text}");
    }
    assert_eq!(parse_decimal("1e999999999999999999999"), Err(DecimalError::TooLarge));
}

#[test]
fn printing_is_exact() {
    for text in ["0", "1", "-0.25", "1200", "0.00012", "1.5e-30", "2.69e11", "123456.789"] {
        assert_eq!(format_rational(&parse_decimal(text).unwrap()), text);
    }
    assert_eq!(format_rational(&"-2/6".parse().unwrap()), "-1/3");
    let mut rng = fastrand::Rng::with_seed(1);
    for value in (0..2000).map(|_| f64::from_bits(rng.u64(..))).filter(|x| x.is_finite()) {
        let decimal = decimal_of(value).unwrap();
        assert_eq!(nearest_f64(&decimal), value);
        assert_eq!(parse_decimal(&format_rational(&decimal)).unwrap(), decimal);
    }
}
