<script setup lang="ts">
const { report } = defineProps(["report"]);
function filter(x: Float64Array, y: Float64Array, n: number) {
  // @pipeline
  for (let i = 1; i < n; i++) y[i] = x[i] + 0.5 * y[i - 1];
}
report(filter);
</script>

<template><p>Typed</p></template>
