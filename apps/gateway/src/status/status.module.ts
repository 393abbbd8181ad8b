import { Module } from '@nestjs/common';
import { StatusWatcher } from './status-watcher';
import { StatusController } from './status.controller';

/** Follows the store for the other features, and reports on the system. */
@Module({ controllers: [StatusController], providers: [StatusWatcher], exports: [StatusWatcher] })
export class StatusModule {}
