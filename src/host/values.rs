//! The forms that the values of settings have. The launcher includes this file, to refuse what the library would.

use std::ops::RangeInclusive;

fn parse_numbers(text: &str) -> Option<Vec<u32>> {
    text.split(',').map(|number| number.trim().parse().ok()).collect()
}

/// Those left out are zero.
pub fn parse_invocation(text: &str) -> Option<[u32; 3]> {
    let numbers = parse_numbers(text)?;
    (numbers.len() <= 3).then(|| std::array::from_fn(|axis| numbers.get(axis).copied().unwrap_or(0)))
}

pub fn parse_pixel(text: &str) -> Option<[u32; 2]> {
    parse_numbers(text)?.try_into().ok()
}

pub fn parse_frame(text: &str) -> Option<u64> {
    text.trim().parse().ok().filter(|&frame| frame > 0)
}

pub fn parse_frames(text: &str) -> Option<Vec<RangeInclusive<u64>>> {
    let range = |text: &str| {
        let (first, last) = text.split_once('-').unwrap_or((text, text));
        Some(parse_frame(first)?..=parse_frame(last)?).filter(|range| !range.is_empty())
    };
    text.split(',').map(range).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn frames_are_numbers_and_ranges_from_one() {
        assert_eq!(parse_frames("1, 5-7"), Some(vec![1..=1, 5..=7]));
        for bad in ["0", "7-5", "1,", "x"] {
            assert_eq!(parse_frames(bad), None, "{bad}");
        }
    }
}
