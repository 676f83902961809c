import { expect, test } from 'vitest';
import { cpuQuota } from '../../src/parts/machine.js';

const quotaOf = (files) => cpuQuota((path) => files[path] ?? '');
const UNIFIED = '30 24 0:26 / /sys/fs/cgroup rw,nosuid - cgroup2 cgroup2 rw\n';

test('the tightest quota above a cgroup v2 group binds', () => {
  const quota = quotaOf({
    '/proc/self/cgroup': '0::/pods/one/main\n',
    '/proc/self/mountinfo': UNIFIED,
    '/sys/fs/cgroup/pods/cpu.max': '800000 100000\n',
    '/sys/fs/cgroup/pods/one/cpu.max': '250000 100000\n',
    '/sys/fs/cgroup/pods/one/main/cpu.max': 'max 100000\n',
  });
  expect(quota).toBe(2.5);
});

test('a container with cgroup v1 finds its quota at the top of the mount', () => {
  const quota = quotaOf({
    '/proc/self/cgroup': '5:cpuset:/docker/abc\n4:cpu,cpuacct:/docker/abc\n0::/\n',
    '/proc/self/mountinfo':
      '40 30 0:30 /docker/abc /sys/fs/cgroup/cpuset ro - cgroup cgroup rw,cpuset\n' +
      '41 30 0:31 /docker/abc /sys/fs/cgroup/cpu,cpuacct ro - cgroup cgroup rw,cpu,cpuacct\n',
    '/sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us': '400000\n',
    '/sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us': '100000\n',
  });
  expect(quota).toBe(4);
});

test.each([
  ['no cgroups', {}],
  ['v2', { '/proc/self/cgroup': '0::/\n', '/proc/self/mountinfo': UNIFIED, '/sys/fs/cgroup/cpu.max': 'max 100000\n' }],
  [
    'v1',
    {
      '/proc/self/cgroup': '4:cpu:/\n',
      '/proc/self/mountinfo': '41 30 0:31 / /cg rw - cgroup cgroup rw,cpu\n',
      '/cg/cpu.cfs_quota_us': '-1\n',
      '/cg/cpu.cfs_period_us': '100000\n',
    },
  ],
])('there is no limit without a quota: %s', (_, files) => {
  expect(quotaOf(files)).toBe(Number.POSITIVE_INFINITY);
});
