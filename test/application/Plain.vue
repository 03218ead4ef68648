<script setup>
const { report } = defineProps(["report"]);
function filter(x, y, n) {
  // @pipeline
  for (let i = 1; i < n; i++) y[i] = x[i] + 0.5 * y[i - 1];
}
report(filter);
</script>

<template><p>Plain</p></template>
