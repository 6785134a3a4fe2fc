import type * as nuniq from 'nuniq';
import { fromBuffer, SketchMap, SlidingWindow, UltraLogLog, WindowMap } from 'nuniq';
import { a, is } from './probes.mts';

is<Buffer>()(new UltraLogLog().bytes);
is<nuniq.AnySketch>()(fromBuffer(structuredClone(new UltraLogLog())));
is<SketchMap>()(SketchMap.fromBuffer(a<nuniq.StoredBytes>()));
is<SlidingWindow>()(SlidingWindow.fromBuffer(structuredClone(a<SlidingWindow>())));
is<WindowMap>()(WindowMap.fromBuffer(structuredClone(a<WindowMap>())));
