#!/usr/bin/env node
import { runBundle } from '../bytecode.js';

runBundle('program');
