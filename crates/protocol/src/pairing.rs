//! The secret printed on a device's card.

use core::{
    fmt::{self, Write},
    str::FromStr,
};

use clatter::{crypto::hash::Sha256, traits::Hash};
use zeroize::{Zeroize, Zeroizing};

/// Crockford's base 32, which leaves out letters that look like digits.
const ALPHABET: &[u8; 32] = b"0123456789ABCDEFGHJKMNPQRSTVWXYZ";
const SECRET_SYMBOLS: usize = 24;
const TYPED_SYMBOLS: usize = SECRET_SYMBOLS + 1;
const GROUP: usize = 5;

/// 120 random bits, typed as five groups of five characters, the last of which is a check.
///
/// Whoever records a key exchange can test guesses offline, so the code cannot be short.
#[derive(Clone, PartialEq, Eq)]
pub struct PairingCode([u8; SECRET_SYMBOLS]);

/// Why typed text is not a pairing code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum PairingCodeError {
    /// Too few or too many characters; holds how many.
    #[error(
        "A pairing code has 25 characters, and this has {0}. Check it against the device's card."
    )]
    Length(usize),
    /// A character outside the alphabet.
    #[error("A pairing code never contains “{0}”. Check it against the device's card.")]
    Character(char),
    /// The check character does not agree with the rest.
    #[error("A character is mistyped. Check the code against the device's card.")]
    Mistyped,
}

impl PairingCode {
    /// Makes a code from bytes that must come from a cryptographic generator.
    pub fn from_entropy(entropy: [u8; SECRET_SYMBOLS]) -> Self {
        Self(entropy.map(|byte| byte % 32))
    }

    /// The secret, for a device to store. [`Self::from_entropy`] makes the same code of it.
    pub fn symbols(&self) -> [u8; SECRET_SYMBOLS] {
        self.0
    }

    /// The pre-shared key of the Noise handshake.
    pub(crate) fn key(&self) -> Zeroizing<[u8; 32]> {
        let mut hash = Sha256::default();
        hash.input(b"latido pairing code 1");
        hash.input(Zeroizing::new(self.0.map(character)).as_slice());
        Zeroizing::new(*hash.result())
    }

    /// Horner's rule in GF(32). Each place has its own weight, so any one wrong character and any
    /// swap of two is caught.
    fn check_symbol(&self) -> u8 {
        self.0.iter().fold(0, |sum, symbol| {
            let doubled = (sum ^ symbol) << 1;
            if doubled < 32 { doubled } else { doubled ^ 0b10_0101 }
        })
    }
}

fn character(symbol: u8) -> u8 {
    ALPHABET[usize::from(symbol % 32)]
}

fn symbol(typed: char) -> Result<u8, PairingCodeError> {
    let meant = match typed.to_ascii_uppercase() {
        'O' => '0',
        'I' | 'L' => '1',
        other => other,
    };
    (0..32)
        .find(|&symbol| char::from(character(symbol)) == meant)
        .ok_or(PairingCodeError::Character(typed))
}

impl FromStr for PairingCode {
    type Err = PairingCodeError;

    /// Takes any letter case, with or without spaces and dashes.
    fn from_str(text: &str) -> Result<Self, PairingCodeError> {
        let is_separator =
            |c: char| c.is_whitespace() || matches!(c, '-' | '\u{2010}'..='\u{2015}');
        let typed = text.chars().filter(|&c| !is_separator(c));
        let mut symbols = Zeroizing::new([0; TYPED_SYMBOLS]);
        for (slot, c) in symbols.iter_mut().zip(typed.clone()) {
            *slot = symbol(c)?;
        }
        match typed.count() {
            TYPED_SYMBOLS => {}
            count => return Err(PairingCodeError::Length(count)),
        }
        let [secret @ .., check] = *symbols;
        let code = Self(secret);
        (code.check_symbol() == check).then_some(code).ok_or(PairingCodeError::Mistyped)
    }
}

impl fmt::Display for PairingCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (place, symbol) in self.0.into_iter().chain([self.check_symbol()]).enumerate() {
            if place > 0 && place % GROUP == 0 {
                f.write_char('-')?;
            }
            f.write_char(character(symbol).into())?;
        }
        Ok(())
    }
}

impl fmt::Debug for PairingCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("PairingCode(secret)")
    }
}

impl Drop for PairingCode {
    fn drop(&mut self) {
        self.0.zeroize();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn code() -> PairingCode {
        PairingCode::from_entropy(core::array::from_fn(|i| i as u8))
    }

    #[test]
    fn any_case_spacing_and_lookalike_letters_are_read() {
        let printed = code().to_string();
        assert_eq!(printed, "01234-56789-ABCDE-FGHJK-MNPQF");
        for typed in [
            printed.to_lowercase(),
            printed.replace('-', " – "),
            printed.replace('0', "o").replace('1', "l"),
        ] {
            assert_eq!(typed.parse(), Ok(code()), "{typed}");
        }
    }

    #[test]
    fn every_wrong_character_and_every_swap_is_caught() {
        let right = code().to_string().replace('-', "").into_bytes();
        let check = |typed: Vec<u8>| {
            let parsed = str::from_utf8(&typed).unwrap().parse::<PairingCode>();
            assert_eq!(parsed.err(), (typed != right).then_some(PairingCodeError::Mistyped));
        };
        for place in 0..right.len() {
            for &wrong in ALPHABET {
                let mut typed = right.clone();
                typed[place] = wrong;
                check(typed);
            }
            for other in 0..place {
                let mut typed = right.clone();
                typed.swap(place, other);
                check(typed);
            }
        }
    }

    #[test]
    fn errors_name_the_cause() {
        assert_eq!("01234".parse::<PairingCode>(), Err(PairingCodeError::Length(5)));
        assert_eq!("0".repeat(99).parse::<PairingCode>(), Err(PairingCodeError::Length(99)));
        assert_eq!("0123ñ".parse::<PairingCode>(), Err(PairingCodeError::Character('ñ')));
    }
}
