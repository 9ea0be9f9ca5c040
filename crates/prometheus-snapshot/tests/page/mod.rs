//! A scrape, as read by a parser that we did not write.

use std::collections::BTreeMap;

use openmetrics_parser::openmetrics::parse_openmetrics;
use openmetrics_parser::{
    HistogramValue, MetricFamily, MetricsExposition, OpenMetricsType, OpenMetricsValue,
};

pub type Labels = BTreeMap<String, String>;

pub fn labels<const N: usize>(pairs: [(&str, &str); N]) -> Labels {
    pairs.map(|(name, value)| (name.to_owned(), value.to_owned())).into()
}

pub struct Page(pub MetricsExposition<OpenMetricsType, OpenMetricsValue>);

impl Page {
    /// Panics unless `text` is valid OpenMetrics. The parser also refuses a repeated series.
    pub fn parse(text: &str) -> Self {
        Self(parse_openmetrics(text).unwrap_or_else(|error| panic!("{error}\n{text}")))
    }

    pub fn series(&self, name: &str) -> impl Iterator<Item = (Labels, &OpenMetricsValue)> {
        let samples = self.0.families.get(name).into_iter().flat_map(MetricFamily::iter_samples);
        samples.map(|sample| {
            let labels = sample.get_labelset().unwrap();
            (labels.iter().map(|(a, b)| (a.clone(), b.clone())).collect(), &sample.value)
        })
    }

    /// The value of each counter or gauge of a family, or the count of each histogram.
    pub fn counts(&self, name: &str) -> BTreeMap<Labels, i64> {
        let count = |value: &OpenMetricsValue| match value {
            OpenMetricsValue::Counter(counter) => counter.value.as_i64().unwrap(),
            OpenMetricsValue::Gauge(value) => value.as_i64().unwrap(),
            OpenMetricsValue::Histogram(histogram) => {
                let all = *buckets(histogram).last().unwrap();
                assert_eq!(histogram.count, all.try_into().ok());
                all
            }
            other => panic!("{name} is {other:?}"),
        };
        self.series(name).map(|(labels, value)| (labels, count(value))).collect()
    }

    pub fn total(&self, name: &str) -> i64 {
        self.counts(name).values().sum()
    }
}

/// The cumulative counts.
pub fn buckets(histogram: &HistogramValue) -> Vec<i64> {
    histogram.buckets.iter().map(|bucket| bucket.count.as_i64().unwrap()).collect()
}
