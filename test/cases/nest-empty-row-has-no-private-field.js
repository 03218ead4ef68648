// expect: pipeline
class Window {
  #shift = 2;
  static energies(x, windows, widths, out) {
    for (let r = 0; r < windows.length; r++) {
      let energy = 0;
      for (let j = 0; j < widths[r]; j++) energy += x[j + windows[r].#shift] * x[j];
      out[r] = energy;
    }
    return out;
  }
}
const widths = [30, 30, 0, 30, 30, 30, 30, 30, 30];
const windows = widths.map((width) => (width > 0 ? new Window() : {}));
return Window.energies(fill(Float64Array), windows, widths, new Float64Array(9));
