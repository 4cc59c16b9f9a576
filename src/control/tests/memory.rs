use crate::control::memory::space_left;

#[test]
fn each_ulimit_is_set_against_what_it_counts() {
    let status = "VmSize:\t 700 kB\nVmRSS:\t 10 kB\nVmData:\t 300 kB\n";
    let left = |data: &str, space: &str| {
        let limits = format!(
            "Max data size  {data}  unlimited  bytes\nMax address space  {space}  unlimited  bytes\n"
        );
        space_left(&limits, status)
    };
    assert_eq!(left("unlimited", "unlimited"), None);
    assert_eq!(left("unlimited", "1024000"), Some(300.0 * 1024.0));
    assert_eq!(left("409600", "1024000"), Some(100.0 * 1024.0));
    assert_eq!(left("1024", "unlimited"), Some(0.0));
}
