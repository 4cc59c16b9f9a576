use crate::platform::desktop::memory::least_room;
use sysinfo::CGroupLimits;

#[test]
fn the_tightest_group_counts_and_its_file_cache_is_free() {
    let group = |total_memory, rss| CGroupLimits {
        total_memory,
        rss,
        free_memory: 0,
        free_swap: 0,
    };
    let groups = || [group(8000, 1000), group(500, 100)].into_iter();
    assert_eq!(least_room(6000, groups()), 400.0);
    assert_eq!(least_room(300, groups()), 300.0);
    assert_eq!(least_room(0, groups().take(0)), f64::INFINITY);
}
