import { Module } from '@nestjs/common';
import { Stalls } from './stalls';
import { StatusWatcher } from './status-watcher';
import { StatusController } from './status.controller';

/** Follows the store for the other features, and reports on the system. */
@Module({ controllers: [StatusController], providers: [StatusWatcher, Stalls], exports: [StatusWatcher, Stalls] })
export class StatusModule {}
