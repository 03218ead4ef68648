/** Frames of a scene: each object gets its matrices, and its mesh is projected. */
import { mat4, vec3 } from "gl-matrix";
import { noise, seeded } from "../../data.js";

const FRAMES = 60;

export function prepare() {
  const random = seeded(25);
  return Array.from({ length: 100 }, () => ({
    position: noise(Float32Array, 3, random, 10),
    axis: noise(Float32Array, 3, random),
    mesh: noise(Float32Array, 3 * 500, random),
  }));
}

export function run(objects) {
  const camera = mat4.perspective(mat4.create(), Math.PI / 4, 16 / 9, 0.1, 100);
  mat4.multiply(camera, camera, mat4.lookAt(mat4.create(), [0, 5, 40], [0, 0, 0], [0, 1, 0]));
  const transform = mat4.create();
  const projected = objects.map(({ mesh }) => mesh.slice());
  for (let frame = 0; frame < FRAMES; frame++) {
    objects.forEach(({ position, axis, mesh }, k) => {
      mat4.translate(transform, camera, position);
      mat4.rotate(transform, transform, frame / FRAMES, axis);
      projected[k].set(mesh);
      vec3.forEach(projected[k], 0, 0, 0, vec3.transformMat4, transform);
    });
  }
  return projected;
}
